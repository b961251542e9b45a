# @package _global_
# A control for solver=refolding: one penalty weight for all QUBOs.
defaults:
  - override /penalty: pool_static
