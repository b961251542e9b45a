# @package _global_
# Our annealer.
defaults:
  - override /sampler: lanes
