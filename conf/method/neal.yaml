# @package _global_
# Samples with the simulated annealer of dwave-samplers.
defaults:
  - override /sampler: neal
