# @package _global_
# The former name of solver=exchange.
defaults:
  - exchange

built_in:
  encoding: link  # accepted, as it always was

solver:
  _target_: routefold.solvers.multilevel.solver.MultilevelSolver
