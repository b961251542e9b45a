# @package _global_
# The paper's oracle: of several foldings, each run through the whole pipeline, the one with the best reward.
customers: [10, 15, 20]
oracle:
  _target_: routefold.learning.oracles.pipeline.RewardOracle
  solver: ${solver}
  reward: ${reward}
  noisy_rollouts: 4
  noise: 0.35  # standard deviation, on the probabilities
training:
  _target_: routefold.learning.training.settings.Training
  rounds: 2  # round 0 imitates hand-made scorers
  epochs: 300
  batch_size: 128
  learning_rate: 3e-3
  weight_decay: 1e-4
  validation_share: 0.15
  class_weighted: true  # weighs folds up to balance the classes
  decay: false          # true is lr_scheduler=cosine, unless another is chosen
  warm_start: false     # each round starts from the same first weights
  threads: 1
test:
  baselines:
    shipped: {network: sage}
