# @package _global_
# The paper's penalty levers.
defaults:
  - override /dataset: solomon

made_for: evaluate
vehicles: unlimited
customers: 10
seeds: [0, 1, 2, 3, 4]
dataset:
  split: all

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      penalty: static,scale_only,smart_cap,cap_crush,adaptive
      scorer: none,tuned
