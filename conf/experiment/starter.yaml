# @package _global_
# A first training: from random weights to a network that beats the hand-made scorers, in minutes.
defaults:
  - override /solver: refolding
  - override /scorer: sage
  - override /loss: softmax

made_for: train
dataset:
  count: 180
customers: [60]
solver:
  proposals: 32
oracle:
  start_calls: 3
  graphs: 10
  judged: 8
training:
  rounds: 3
  epochs: 3
  batch_size: 6
  learning_rate: 1e-2
  validation_share: 0.04
test:
  customers: [100]
  seeds: [0]
  reference: false
  dataset: {_target_: routefold.data.datasets.Generated, split: test, count: 6}
