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
max_calls: 2
solver:
  proposals: 32
oracle:
  start_calls: 4
  graphs: 6
  judged: 12
training:
  rounds: 3
  epochs: 3
  batch_size: 4
test:
  customers: [100]
  seeds: [0]
  reference: false
  dataset: {_target_: routefold.data.datasets.Generated, split: test, count: 6}
