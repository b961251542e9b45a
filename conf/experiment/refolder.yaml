# @package _global_
# Trains the network that solver=refolding ships with: routefold train experiment=refolder
defaults:
  - override /solver: refolding
  - override /scorer: successor
  - override /dataset: many
  - override /loss: softmax

made_for: train
customers: null
max_calls: 1  # This applies only to later rounds, if you add any.
solver:
  proposals: 16
oracle:
  start: exchange
  graphs: 12
  judged: 24
training:
  rounds: 1
  epochs: 4
  batch_size: 8
  learning_rate: 3e-3
  validation_share: 0.02
