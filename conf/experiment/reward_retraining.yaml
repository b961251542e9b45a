# @package _global_
# Training without the reward's trailing terms, three seeds.
defaults:
  - override /dataset: solomon

made_for: train
vehicles: unlimited
candidates: ${sweep_folder:}/0  # the first job labels for all; under a parallel launcher, name a finished run
test:
  baselines: null
  customers: [10, 20]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      reward: published,no_trailing_terms
      seed: 0,1,2
