# @package _global_
# The pipeline with coarsening=exact and the scorer `savings`.
defaults:
  - override /scorer: savings
  - override /coarsening: exact
