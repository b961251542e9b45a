# @package _global_
# The control for experiment=hardware, which samples the same QUBOs by plain simulated annealing.
defaults:
  - override /dataset: solomon

made_for: evaluate
vehicles: unlimited
customers: 10
solver:
  reads: 1000

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      penalty: static,cap_crush,adaptive
