# @package _global_
# Reproduces the paper's table of gaps, and adds repair without a QUBO and local search for comparison.
defaults:
  - override /dataset: solomon

made_for: evaluate
vehicles: unlimited
customers: [10, 15, 20]
seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: repair_local_search,unfolded,tuned_heuristic,gnn,gnn_local_search,repair_only
