# @package _global_
# The former name of experiment=exchange_qpu. Its results still call the solver multilevel.
defaults:
  - exchange_qpu
  - override /solver: multilevel
