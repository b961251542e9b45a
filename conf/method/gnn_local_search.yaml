# @package _global_
# The pipeline with the paper's network, then local search.
defaults:
  - override /scorer: sage

solver:
  local_search: true
