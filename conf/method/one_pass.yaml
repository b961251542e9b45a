# @package _global_
# A control that replaces the annealer with one greedy pass from the incumbent.
defaults:
  - override /sampler: one_pass
