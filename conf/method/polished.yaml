# @package _global_
# The exchange search, then classical local search.
solver:
  polish: true
