# @package _global_
# Measures the gap of the exchange search against its number of calls, for each of three scorers. For larger instances,
# add dataset=homberger.
defaults:
  - override /dataset: solomon
  - override /solver: exchange

made_for: evaluate
rounding: dimacs
reference: false

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scorer: successor,savings,heuristic
      solver.calls_per_customer: 0,0.5,2,8,32
