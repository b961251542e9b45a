# @package _global_
# The size of the QUBO without coarsening, to set beside `scaling`.
defaults:
  - override /dataset: solomon
  - override /scorer: none

made_for: evaluate
vehicles: unlimited
customers: [10, 20, 40, 100]
seeds: [0]
