# A control for solver=refolding, which uses the same penalty for all QUBOs of an instance.
_target_: routefold.qubo.pool_penalties.PoolStatic
# The penalty for not serving a customer exactly once, in short legs.
weight: 0.3
# If true, customers that are together in all of the QUBO's routes share one penalty. If false, each customer has its
# own.
grouped: false
