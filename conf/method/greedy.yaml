# @package _global_
# A control for the exchange search: greedy descent from random states.
solver:
  sweeps: 0
