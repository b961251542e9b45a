# @package _global_
# The pipeline without coarsening.
defaults:
  - override /scorer: none
