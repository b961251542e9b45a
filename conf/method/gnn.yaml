# @package _global_
# The pipeline with the paper's network.
defaults:
  - override /scorer: sage
