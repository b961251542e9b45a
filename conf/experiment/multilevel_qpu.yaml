# @package _global_
# 100 customers through the simulated QPU, beside our annealer and random bits on QUBOs of the same size.
defaults:
  - override /dataset: solomon
  - override /solver: multilevel

made_for: evaluate
rounding: dimacs
reference: false
seeds: [0]
max_calls: 8000
dataset:
  names: [C104, R104, R108, RC104, R204, RC204]
solver:
  max_variables: 32

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      sampler: qpu_simulated,lanes,random
