# @package _global_
# Greedy insertion, then local search.
defaults:
  - override /solver: repair_only

solver:
  local_search: true
