# @package _global_
# dwave-samplers' annealer.
defaults:
  - override /sampler: neal
