# @package _global_
# A control for solver=refolding: only the best refoldings that share no route.
solver:
  control: no_qubo
