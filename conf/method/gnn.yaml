# @package _global_
# The pipeline with the paper's GraphSAGE network.
defaults:
  - override /scorer: sage
