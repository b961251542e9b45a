# @package _global_
# The pipeline with each family's published settings.
defaults:
  - override /scorer: tuned
