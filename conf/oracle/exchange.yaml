# @package _global_
# The oracle of solver=exchange. The network folds each instance, the exchange search solves the instance and every
# second level of that folding, and those plans give the labels.
customers: [30, 60]
oracle:
  _target_: routefold.learning.oracles.exchange.RouteOracle
  solver: ${solver}
  # The calls per customer with which the unfolded instance is solved, unless `max_calls` is given. Folded levels get
  # fewer, by the cube of the share of nodes that is left.
  calls_per_node: 20
  # If true, the network's stopping head is trained too. It chooses how deep to fold when coarsening.depth is null.
  stopping_head: false
training:
  _target_: routefold.learning.training.settings.Training
  # From random weights, savings guides round 0.
  rounds: 2
  epochs: 12
  batch_size: 16
  learning_rate: 3e-3
  weight_decay: 0.0
  validation_share: 0.15
  # If true, the rare positive labels are weighted up to balance the classes. That makes the network's probabilities too
  # high.
  class_weighted: false
  # If true, the learning rate follows lr_scheduler=cosine, unless you choose another scheduler.
  decay: true
  # If true, each round goes on from the previous round's weights. If false, each starts again from the initial weights.
  warm_start: true
  threads: 1
  # The minutes after which training ends, or null for no limit. With a limit, training.rounds may be null.
  max_minutes: null
  # If true, each round draws new instances from a generated dataset.
  fresh: false
  # The most instances that one round draws. Null takes the whole dataset.
  instances: null
  # The number of rounds for which an instance and its labels stay in use.
  window: 4
  # The share of each instance's customers that round 0 keeps. The share grows to 1 halfway through the run.
  first_size: 1.0
  # The share by which the learning rate falls over the whole run, or over each stage of algorithm=stages. It falls
  # linearly, from round to round.
  rate_decay: 0.0
trainer:
  gradient_clip_val: 1.0
