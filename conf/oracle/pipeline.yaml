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
  max_minutes: null      # the time after which training ends; with it, rounds may be null
  fresh: false           # each round draws new instances from a generated dataset
  instances: null        # the most that a round draws; null takes the whole dataset
  window: 1              # the rounds for which instances and their labels stay in use
  first_size: 1.0        # the share of each instance's customers in round 0; it grows to 1 halfway through
  rate_decay: 0.0        # the share by which the learning rate falls from round to round, over a stage
validation:
  baselines:
    shipped: {network: sage}
test:
  baselines:
    shipped: {network: sage}
