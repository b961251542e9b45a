# @package _global_
# What the annealer does for the multilevel solver: controls at an equal number of calls.
defaults:
  - override /dataset: solomon
  - override /solver: multilevel

made_for: evaluate
rounding: dimacs
reference: false
seeds: [0, 1]
max_calls: 5000

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: lanes,neal,greedy,assignment,random,polished
