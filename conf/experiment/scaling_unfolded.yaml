# @package _global_
# Measures the size of the QUBO without folding, for comparison with experiment=scaling.
defaults:
  - override /dataset: solomon
  - override /scorer: none

made_for: evaluate
vehicles: unlimited
customers: [10, 20, 40, 100]
seeds: [0]
