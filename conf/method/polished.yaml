# @package _global_
# The exchange search, followed by classical local search.
solver:
  polish: true
