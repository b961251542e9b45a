# @package _global_
# The pipeline with the heuristic scorer, at the published settings for each Solomon family.
defaults:
  - override /scorer: tuned
