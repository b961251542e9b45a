# @package _global_
# Profiles a fit of two epochs, and writes where its time went to checkpoints/fit-profile-round-0.txt.
training:
  rounds: 1
  epochs: 2
trainer:
  profiler: simple  # Lightning's other profilers are advanced and pytorch.
