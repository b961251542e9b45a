# @package _global_
# Folds while the best probability reaches a threshold that `strength` sets.
thresholds: {light: 0.95, medium: 0.9, deep: 0.8, deepest: 0.6}
coarsening:
  depth: 0.1
  threshold: ${thresholds.${strength}}
