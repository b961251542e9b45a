# @package _global_
# Compares the paper's five ways to set the penalty weights, with and without folding.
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
