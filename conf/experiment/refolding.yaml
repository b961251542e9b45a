# @package _global_
# Measures what the annealer and the network contribute to refolding, against controls at 1, 3 and 10 calls.
defaults:
  - override /dataset: solomon
  - override /solver: refolding

made_for: evaluate
rounding: dimacs
reference: false
seeds: [0, 1, 2]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: lanes,exact_cover,no_qubo,descent,one_pass,static_cover,savings
      max_calls: 1,3,10
