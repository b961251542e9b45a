# @package _global_
# Folds to a fixed depth. The study's key `strength` chooses the depth, and is `light`, `medium`, `deep` or `deepest`.
depths: {light: 0.7, medium: 0.5, deep: 0.35, deepest: 0.2}
coarsening:
  depth: ${depths.${strength}}
