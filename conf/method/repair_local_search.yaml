# @package _global_
# A control that builds a plan by greedy insertion, and improves it by local search.
defaults:
  - override /solver: repair_only

solver:
  local_search: true
