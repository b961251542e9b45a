# @package _global_
# Tests whether a second and a third round of expert iteration improve the network.
defaults:
  - override /dataset: solomon

made_for: train
vehicles: unlimited
# The first job labels the instances, and the others reuse its work. With a parallel launcher, name a finished run
# instead.
candidates: ${sweep_folder:}/0
test:
  baselines: null
  customers: [10, 20, 40]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      training.rounds: 3,2,1
