# @package _global_
# What the annealer and the network earn in the refolding solver: gap against calls, beside the controls.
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
