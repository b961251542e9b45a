# @package _global_
# The refolding solver improves each instance's best plan with the latest network, which then learns from cuts of it.
customers: [50]
max_calls: 2  # in each round after the first
optimized_metric: val_gap
validation:
  baselines:
    shipped:
      network: refolder
test:
  max_calls: 10
  baselines:
    shipped:
      network: refolder
oracle:
  _target_: routefold.learning.oracles.refolding.RefoldingOracle
  solver: ${solver}
  start: savings    # from random weights, round 0 refolds with savings or heuristic, or takes the plans of the exchange search
  start_calls: 6    # of a hand-made scorer
  exchange_calls: 120  # of the exchange search, for each customer
  graphs: 4         # of each instance in each round, with four cuts in each
  judged: 16        # held-out instances that are solved to select an epoch; 0 selects by recall@k
  judged_calls: 2
training:
  _target_: routefold.learning.training.settings.Training
  rounds: 3
  epochs: 3
  batch_size: 4
  learning_rate: 3e-3
  weight_decay: 0.0
  validation_share: 0.1
  class_weighted: false  # so that the probabilities can be taken at their word
  decay: true            # lr_scheduler=cosine, unless another is chosen
  warm_start: true       # each round goes on from the last one's weights
  threads: 1
  max_minutes: null      # the time after which training ends; with it, rounds may be null
  fresh: false           # each round draws new instances from a generated dataset
  instances: null        # the most that a round draws; null takes the whole dataset
  window: 1              # the rounds for which instances and their labels stay in use
  first_size: 1.0        # the share of each instance's customers in round 0; it grows to 1 halfway through
  rate_decay: 0.0        # the share by which the learning rate falls from round to round, over a stage
trainer:
  gradient_clip_val: 1.0
