# @package _global_
# A control: one greedy pass from today's plan.
defaults:
  - override /sampler: one_pass
