# @package _global_
# A first training: from random weights to a network that beats the hand-made scorers, in minutes.
defaults:
  - override /solver: refolding
  - override /scorer: sage
  - override /loss: softmax
  - override /optimizer: muon

made_for: train
dataset:
  count: 72
customers: [80]
solver:
  proposals: 32
oracle:
  start_calls: 2
  graphs: 8
  judged: 0
training:
  rounds: 4
  fresh: true
  window: 2
  epochs: 2
  batch_size: 6
  learning_rate: 2e-2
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
