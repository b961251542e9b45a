# @package _global_
# Folds to a depth that `strength` sets.
depths: {light: 0.7, medium: 0.5, deep: 0.35, deepest: 0.2}
coarsening:
  depth: ${depths.${strength}}
