# @package _global_
# Embeds the QUBOs of the exchange search in the graph of Advantage2.
defaults:
  - override /solver: exchange

made_for: embed
customers: [100, 1000]
max_calls: 300
dataset:
  count: 6
embedding:
  targets: [zephyr12]
