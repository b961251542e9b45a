# @package _global_
# Three trunks and three training seeds, on the same labels.
defaults:
  - override /dataset: solomon

made_for: train
vehicles: unlimited
candidates: ${sweep_folder:}/0  # the first job labels for all; under a parallel launcher, name a finished run
test:
  baselines: null
  customers: [10, 20, 40]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scorer: sage,gat,gcn
      seed: 0,1,2
