# @package _global_
# A growing route pool beside its exact optimum, and with random bits in the annealer's place.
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
