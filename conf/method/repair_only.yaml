# @package _global_
# A control that builds a plan by greedy insertion alone.
defaults:
  - override /solver: repair_only
