# @package _global_
# The exchange search's QUBOs on today's chip.
defaults:
  - override /solver: exchange

made_for: embed
customers: [100, 1000]
max_calls: 300
dataset:
  count: 6
embedding:
  targets: [zephyr12]
