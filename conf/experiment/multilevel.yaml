# @package _global_
# What the annealer does for the multilevel solver: controls at an equal number of calls.
defaults:
  - override /dataset: solomon
  - override /solver: multilevel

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
