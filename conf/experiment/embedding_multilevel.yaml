# @package _global_
# The former name of experiment=embedding_exchange. Its results still call the solver multilevel.
defaults:
  - embedding_exchange
  - override /solver: multilevel
