# @package _global_
# The pipeline with our merge rule and savings.
defaults:
  - override /scorer: savings
  - override /coarsening: exact
