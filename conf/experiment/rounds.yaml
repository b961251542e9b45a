# @package _global_
# Whether further rounds of expert iteration help.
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
      training.rounds: 3,2,1
