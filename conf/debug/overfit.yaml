# @package _global_
# Trains for one round on the same batch again and again. A working network drives `train_loss` down.
training:
  rounds: 1
trainer:
  overfit_batches: 1
