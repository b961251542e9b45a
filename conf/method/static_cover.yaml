# @package _global_
# A control for solver=refolding that uses the same penalty for all QUBOs of an instance.
defaults:
  - override /penalty: pool_static
