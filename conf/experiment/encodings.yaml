# @package _global_
# Compares the four encodings, without folding and with each of the two rules for merging nodes.
defaults:
  - override /dataset: solomon

made_for: evaluate
vehicles: unlimited
customers: [10, 15, 20]
reads: {set_partition: 500}
solver:
  reads: ${oc.select:reads.${hydra:runtime.choices.encoding},200}

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: unfolded,gnn,exact_savings
      encoding: position,arc,set_partition,link
