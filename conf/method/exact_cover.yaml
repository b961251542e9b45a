# @package _global_
# A control for solver=refolding that solves each set-partitioning problem exactly, which no sampler can beat.
solver:
  control: exact
