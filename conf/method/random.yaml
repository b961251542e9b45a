# @package _global_
# A control: random bits.
defaults:
  - override /sampler: random
