# @package _global_
# The pipeline without any folding.
defaults:
  - override /scorer: none
