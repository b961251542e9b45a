# @package _global_
# Compares three rules for when to stop folding, by the cost of their plans against the size of their QUBOs: a fixed
# depth, a threshold on the network's probabilities, and the network's stopping head.
defaults:
  - override /dataset: solomon
  - override /scorer: successor
  - override /coarsening: exact
  - override /encoding: link

made_for: evaluate
vehicles: unlimited
customers: [20, 40]
strength: medium

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: fixed_depth,threshold_rule,stopping_head
      strength: light,medium,deep,deepest
