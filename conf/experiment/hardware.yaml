# @package _global_
# The paper's study of how penalty weights condition the QUBO, run on the simulated QPU at several control errors.
defaults:
  - override /dataset: solomon
  - override /sampler: qpu_simulated

made_for: evaluate
vehicles: unlimited
customers: 10
solver:
  reads: 1000

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      sampler.control_error: 0,0.01,0.03,0.1
      penalty: static,cap_crush,adaptive
