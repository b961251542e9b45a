# @package _global_
# The multilevel solver's QUBOs on today's chip.
defaults:
  - override /solver: multilevel

made_for: embed
customers: [100, 1000]
max_calls: 300
dataset:
  count: 6
embedding:
  targets: [zephyr12]
