# @package _global_
# A small training run, to see everything work.
made_for: train
customers: [10]
training:
  rounds: 2
  epochs: 20
