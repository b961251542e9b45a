# @package _global_
# A control for the exchange search: the assignment optimum in the annealer's place.
solver:
  assignment: true
