# @package _global_
# Compares the paper's network, its two heuristics and no folding, at 10 customers.
defaults:
  - override /dataset: solomon

made_for: evaluate
vehicles: unlimited
customers: 10
seeds: [0, 1, 2, 3, 4]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scorer: tuned,none,heuristic,sage
