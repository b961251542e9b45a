# @package _global_
# The pipeline with the paper's GraphSAGE network, followed by local search.
defaults:
  - override /scorer: sage

solver:
  local_search: true
