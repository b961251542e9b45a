# @package _global_
# The multilevel solver, then classical local search.
solver:
  polish: true
