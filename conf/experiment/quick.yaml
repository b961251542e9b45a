# @package _global_
# A very small training, to check that everything works.
made_for: train
customers: [10]
training:
  rounds: 2
  epochs: 20
