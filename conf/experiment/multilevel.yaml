# @package _global_
# The former name of experiment=exchange. Its rows name the solver as they did.
defaults:
  - exchange
  - override /solver: multilevel
