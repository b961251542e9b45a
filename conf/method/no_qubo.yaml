# @package _global_
# A control for solver=refolding that poses no QUBO. Only the refoldings that are accepted directly improve the plan.
solver:
  control: no_qubo
