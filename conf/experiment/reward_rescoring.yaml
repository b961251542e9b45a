# @package _global_
# Counts how often a different reward picks a different folding as the label, from the same candidates.
defaults:
  - override /dataset: solomon

made_for: train
vehicles: unlimited
# The first job labels the instances, and the others reuse its work. With a parallel launcher, name a finished run
# instead.
candidates: ${sweep_folder:}/0

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      reward: published,violation_heavy,pre_repair_first,gap_heavy,flat_feasibility,cost_first,no_trailing_terms
