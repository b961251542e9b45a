# @package _global_
# A control for the multilevel solver: the assignment optimum in the annealer's place.
solver:
  assignment: true
