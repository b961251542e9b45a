# @package _global_
# The paper's oracle, for solver=pipeline. It runs several foldings of each instance through the pipeline, and the one
# with the highest reward gives the labels.
customers: [10, 15, 20]
oracle:
  _target_: routefold.learning.oracles.pipeline.RewardOracle
  solver: ${solver}
  reward: ${reward}
  # The number of candidate foldings of each instance that are made with noise on the network's probabilities. One more
  # is made without noise.
  noisy_rollouts: 4
  # The standard deviation of the Gaussian noise that is added to the network's probabilities in the noisy foldings.
  noise: 0.35
training:
  _target_: routefold.learning.training.settings.Training
  # From random weights, round 0 imitates hand-made scorers.
  rounds: 2
  epochs: 300
  batch_size: 128
  learning_rate: 3e-3
  weight_decay: 1e-4
  validation_share: 0.15
  # If true, the rare positive labels are weighted up to balance the classes. That makes the network's probabilities too
  # high.
  class_weighted: true
  # If true, the learning rate follows lr_scheduler=cosine, unless you choose another scheduler.
  decay: false
  # If true, each round goes on from the previous round's weights. If false, each starts again from the initial weights.
  warm_start: false
  threads: 1
  # The minutes after which training ends, or null for no limit. With a limit, training.rounds may be null.
  max_minutes: null
  # If true, each round draws new instances from a generated dataset.
  fresh: false
  # The most instances that one round draws. Null takes the whole dataset.
  instances: null
  # The number of rounds for which an instance and its labels stay in use.
  window: 1
  # The share of each instance's customers that round 0 keeps. The share grows to 1 halfway through the run.
  first_size: 1.0
  # The share by which the learning rate falls over the whole run, or over each stage of algorithm=stages. It falls
  # linearly, from round to round.
  rate_decay: 0.0
validation:
  baselines:
    shipped: {network: sage}
test:
  baselines:
    shipped: {network: sage}
