# @package _global_
# The ceiling for solver=refolding: each QUBO's problem is solved exactly.
solver:
  control: exact
