# @package _global_
# Trains the shipped successor network: routefold train experiment=successor
defaults:
  - override /solver: multilevel
  - override /scorer: successor
  - override /dataset: mixed

made_for: train
customers: null
training:
  rounds: 3
  epochs: 8
  validation_share: 0.08
  threads: 2
