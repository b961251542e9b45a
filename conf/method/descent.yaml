# @package _global_
# A control that replaces the annealer with steepest descent from random states.
defaults:
  - override /sampler: descent
