# @package _global_
# A small training run, to see everything work.
customers: [10]
training:
  rounds: 2
  epochs: 20
