# @package _global_
# Our oracle: the exchange search, guided by the current network, labels each level with its best routes.
customers: [30, 60]
oracle:
  _target_: routefold.learning.oracles.exchange.RouteOracle
  solver: ${solver}
  calls_per_node: 20
  stopping_head: false  # also train the head that chooses a depth for coarsening.depth=null
training:
  _target_: routefold.learning.training.settings.Training
  rounds: 2  # round 0 is guided by savings
  epochs: 12
  batch_size: 16
  learning_rate: 3e-3
  weight_decay: 0.0
  validation_share: 0.15
  class_weighted: false  # so that the probabilities can be taken at their word
  decay: true            # lr_scheduler=cosine, unless another is chosen
  warm_start: true       # each round goes on from the last one's weights
  threads: 1
  max_minutes: null      # the time after which training ends; with it, rounds may be null
  fresh: false           # each round draws new instances from a generated dataset
  instances: null        # the most that a round draws; null takes the whole dataset
  window: 4              # the rounds for which instances and their labels stay in use
  first_size: 1.0        # the share of each instance's customers in round 0; it grows to 1 halfway through
  rate_decay: 0.0        # the share by which the learning rate falls from round to round, over a stage
trainer:
  gradient_clip_val: 1.0
