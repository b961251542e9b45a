# @package _global_
# The former name of experiment=exchange. Its results still call the solver multilevel.
defaults:
  - exchange
  - override /solver: multilevel
