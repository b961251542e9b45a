# @package _global_
# A control: steepest descent from random states.
defaults:
  - override /sampler: descent
