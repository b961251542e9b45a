# @package _global_
# One exact fold to half and one link QUBO, with each scorer.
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
