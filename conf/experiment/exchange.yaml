# @package _global_
# Measures what the annealer contributes to the exchange search, against controls that make as many calls.
defaults:
  - override /dataset: solomon
  - override /solver: exchange

made_for: evaluate
rounding: dimacs
reference: false
seeds: [0, 1, 2]
max_calls: 200

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: lanes,neal,greedy,descent,one_pass,assignment,route_assignment,random,polished
