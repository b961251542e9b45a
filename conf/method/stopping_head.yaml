# @package _global_
# Folds as deep as the stopping head allows, at a tolerance that `strength` sets.
tolerances: {light: 0.001, medium: 0.005, deep: 0.02, deepest: 0.05}
coarsening:
  depth: null
scorer:
  tolerance: ${tolerances.${strength}}
