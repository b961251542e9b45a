# @package _global_
# The former name of experiment=embedding_exchange. Its rows name the solver as they did.
defaults:
  - embedding_exchange
  - override /solver: multilevel
