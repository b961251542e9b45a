# @package _global_
# Samples with our simulated annealer.
defaults:
  - override /sampler: lanes
