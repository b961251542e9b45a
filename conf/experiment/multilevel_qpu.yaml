# @package _global_
# The former name of experiment=exchange_qpu. Its rows name the solver as they did.
defaults:
  - exchange_qpu
  - override /solver: multilevel
