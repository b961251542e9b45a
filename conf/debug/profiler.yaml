# @package _global_
# Where a fit's time goes, in checkpoints/fit-profile-round-0.txt.
training:
  rounds: 1
  epochs: 2
trainer:
  profiler: simple  # or advanced, or pytorch
