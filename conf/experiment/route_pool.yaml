# @package _global_
# Runs solver=route_pool with the annealer and with random bits, and compares both with the best choice from the pool.
defaults:
  - override /dataset: solomon
  - override /solver: route_pool

made_for: evaluate
vehicles: unlimited
customers: [20, 50]
seeds: [0]
max_calls: 300

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      sampler: lanes,random
