# @package _global_
# Measures feasibility and the size of the QUBO from 10 to 100 customers.
defaults:
  - override /dataset: solomon

made_for: evaluate
vehicles: unlimited
customers: [10, 20, 40, 50, 60, 80, 100]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scorer: tuned,heuristic,sage
