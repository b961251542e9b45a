# @package _global_
# Compares three scorers when the instance is folded exactly to half its size, and one link QUBO is sampled.
defaults:
  - override /dataset: solomon
  - override /coarsening: exact
  - override /encoding: link

made_for: evaluate
vehicles: unlimited
customers: [10, 15, 20, 40, 60, 80, 100]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scorer: successor,savings,heuristic
