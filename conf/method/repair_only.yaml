# @package _global_
# Greedy insertion.
defaults:
  - override /solver: repair_only
