# @package _global_
# A control for the exchange search that replaces annealing with greedy sweeps from random states.
solver:
  sweeps: 0
