# @package _global_
# The generalist beside savings on the 24 variants of neural routing, with gaps to the published references.
defaults:
  - override /dataset: mtvrp
  - override /solver: refolding

made_for: evaluate
customers: [100]
seeds: [0]
dataset:
  count: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scorer: generalist,savings
      max_calls: 1,10
