# @package _global_
# The stopping head beside fixed depths and the threshold rule, as cost against QUBO size.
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
