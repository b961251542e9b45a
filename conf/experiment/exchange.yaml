# @package _global_
# What the annealer does for the exchange search: controls at an equal number of calls.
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
