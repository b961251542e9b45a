# @package _global_
# One round of one batch, to see that a network runs.
training:
  rounds: 1
trainer:
  fast_dev_run: true
