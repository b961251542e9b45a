# @package _global_
# How often another reward chooses another oracle among the same candidates.
defaults:
  - override /dataset: solomon

made_for: train
vehicles: unlimited
candidates: ${sweep_folder:}/0  # the first job labels for all; under a parallel launcher, name a finished run

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      reward: published,violation_heavy,pre_repair_first,gap_heavy,flat_feasibility,cost_first,no_trailing_terms
