# @package _global_
# A control for the multilevel solver: greedy descent from random states.
solver:
  sweeps: 0
