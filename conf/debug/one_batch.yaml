# @package _global_
# Trains for one round of one batch, to check that a network runs at all.
training:
  rounds: 1
trainer:
  fast_dev_run: true
