# @package _global_
# Plain simulated annealing on the QUBOs of `hardware`.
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
