# @package _global_
# Solves instances of 100 customers in 100 submissions to the simulated QPU, on both of its graphs. As a control, a
# third job gets random bits from the simulated QPU.
defaults:
  - override /dataset: solomon
  - override /solver: exchange

made_for: evaluate
rounding: dimacs
reference: false
seeds: [0]
dataset:
  names: [C104, R104, R108, RC104, R204, RC204]
solver:
  max_submissions: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      sampler: qpu_simulated,qpu_simulated_pegasus,qpu_simulated_random
