# The default for solver=refolding. The penalty is a share of the most that the QUBO could save, which is the cost of
# the incumbent's routes less the optimum of the linear relaxation.
_target_: routefold.qubo.pool_penalties.PoolAdaptive
# The penalty, as a share of the most that the QUBO could save.
weight: 0.3
# If true, customers that are together in all of the QUBO's routes share one penalty. If false, each customer has its
# own.
grouped: true
