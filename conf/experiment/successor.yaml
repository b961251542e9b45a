# @package _global_
# Trains the shipped successor network: routefold train experiment=successor
defaults:
  - override /solver: exchange
  - override /scorer: successor
  - override /dataset: varied

made_for: train
customers: null
max_calls: 16000
solver:
  sweeps: 4
oracle:
  stopping_head: true  # The shipped weights need it to work with coarsening.depth=null.
training:
  rounds: 3
  epochs: 7
  batch_size: 4
  learning_rate: 2e-3
  validation_share: 0.08
  threads: 1
