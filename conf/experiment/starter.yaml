# @package _global_
# A first training: from random weights to a network that beats the hand-made scorers, in minutes.
defaults:
  - override /solver: refolding
  - override /scorer: successor
  - override /features: rules
  - override /algorithm: stages
  - override /loss: softmax
  - override /optimizer: muon

made_for: train
dataset:
  count: 42
customers: [80]
max_calls: 3
oracle:
  start_calls: 3
  graphs: 4
  judged: 0
training:
  rounds: 6
  fresh: true
  window: 2
  epochs: 6
  batch_size: 4
  learning_rate: 1.5e-2
  rate_decay: 0.6
  validation_share: 0.04
validation:
  max_customers: 3840
  max_calls: 1
test:
  customers: [100]
  seeds: [0]
  reference: false
  dataset: {_target_: routefold.data.datasets.Generated, split: test, count: 6}
