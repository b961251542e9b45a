# @package _global_
# Folds until no link's probability reaches a threshold. The study's key `strength` chooses the threshold.
thresholds: {light: 0.95, medium: 0.9, deep: 0.8, deepest: 0.6}
coarsening:
  depth: 0.1
  threshold: ${thresholds.${strength}}
