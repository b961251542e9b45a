# @package _global_
# The scorer `heuristic` with the published weights, depth and radius for the instance's Solomon family.
scorer:
  _target_: routefold.coarsening.scorers.TunedScorer
coarsening:
  depth: null  # The scorer chooses the depth.
