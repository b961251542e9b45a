# @package _global_
# The oracle of solver=refolding. Each round improves every instance's best plan with the latest network, which then
# learns to refold cuts of that plan.
customers: [50]
# The calls on each instance in each round that a network guides.
max_calls: 2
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
  # How round 0 gets its plans when training starts from random weights. `savings` and `heuristic` refold with that
  # hand-made scorer, and `exchange` runs the exchange search.
  start: savings
  # The calls of refolding on each instance in round 0, if a hand-made scorer guides that round.
  start_calls: 6
  # The calls per customer that the exchange search makes in round 0, with oracle.start=exchange.
  exchange_calls: 120
  # The number of training graphs that each round draws from each instance's plan. Each graph holds four cuts.
  graphs: 4
  # The most held-out instances that are solved to choose a round's best epoch. With 0, the epoch is chosen by its
  # recall of the true links (`recall_at_k`).
  judged: 16
  # The calls on each held-out instance that is solved to choose the best epoch.
  judged_calls: 2
training:
  _target_: routefold.learning.training.settings.Training
  rounds: 3
  epochs: 3
  batch_size: 4
  learning_rate: 3e-3
  weight_decay: 0.0
  validation_share: 0.1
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
  window: 1
  # The share of each instance's customers that round 0 keeps. The share grows to 1 halfway through the run.
  first_size: 1.0
  # The share by which the learning rate falls over the whole run, or over each stage of algorithm=stages. It falls
  # linearly, from round to round.
  rate_decay: 0.0
trainer:
  gradient_clip_val: 1.0
