# @package _global_
# The former name of solver=exchange.
defaults:
  - exchange
  # A user's copy of an older solve.yaml names its default scorer under multilevel/scorer.
  - override /scorer: ${oc.select:multilevel/scorer,${oc.select:exchange/scorer,savings}}

built_in:
  encoding: link  # This value has no effect, and is accepted so that older commands keep working.

solver:
  _target_: routefold.solvers.multilevel.solver.MultilevelSolver
