# @package _global_
# A control that replaces the annealer with random bits.
defaults:
  - override /sampler: random
