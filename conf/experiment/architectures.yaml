# @package _global_
# Compares the paper's network with three kinds of convolution, each trained with three seeds on the same labels.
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
      scorer: sage,gat,gcn
      seed: 0,1,2
