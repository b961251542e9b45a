# @package _global_
# The heuristic with the published settings of the instance's family.
scorer:
  _target_: routefold.coarsening.scorers.TunedScorer
coarsening:
  depth: null  # left to the scorer
