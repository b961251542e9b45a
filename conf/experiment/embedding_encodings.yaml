# @package _global_
# Embeds the QUBOs of the arc, set-partitioning and link encodings in the graph of Advantage2.
defaults:
  - override /dataset: solomon

made_for: embed
vehicles: unlimited
customers: [10, 20, 40]
embedding:
  targets: [zephyr12]
  timeout: 30
dataset:
  names: [C104, R104, RC204]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      encoding: arc,set_partition,link
