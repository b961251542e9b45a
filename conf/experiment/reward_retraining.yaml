# @package _global_
# Trains with the paper's reward, and without its terms for the gap and the violations, with three seeds each.
defaults:
  - override /dataset: solomon

made_for: train
vehicles: unlimited
# The first job labels the instances, and the others reuse its work. With a parallel launcher, name a finished run
# instead.
candidates: ${sweep_folder:}/0
test:
  baselines: null
  customers: [10, 20]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      reward: published,no_trailing_terms
      seed: 0,1,2
