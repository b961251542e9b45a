# @package _global_
# Lets the network's stopping head choose how deep to fold. The study's key `strength` chooses scorer.tolerance.
tolerances: {light: 0.001, medium: 0.005, deep: 0.02, deepest: 0.05}
coarsening:
  depth: null
scorer:
  tolerance: ${tolerances.${strength}}
