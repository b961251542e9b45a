# @package _global_
# One round on a single batch, whose train_loss a sound network drives down.
training:
  rounds: 1
trainer:
  overfit_batches: 1
