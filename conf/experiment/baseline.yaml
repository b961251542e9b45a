# @package _global_
# The paper's baseline, which uses static penalties, with and without folding by the tuned heuristic.
defaults:
  - override /dataset: solomon
  - override /penalty: static

made_for: evaluate
vehicles: unlimited
customers: 10
dataset:
  split: all

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scorer: none,tuned
