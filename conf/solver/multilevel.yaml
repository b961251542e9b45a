# @package _global_
# The former name of solver=exchange.
defaults:
  - exchange
  - override /scorer: ${oc.select:multilevel/scorer,${oc.select:exchange/scorer,savings}}  # for copies of solve.yaml

built_in:
  encoding: link  # accepted, as it always was

solver:
  _target_: routefold.solvers.multilevel.solver.MultilevelSolver
