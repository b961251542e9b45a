# For solver=refolding: a share of the distance from the incumbent's routes to the linear bound of each QUBO.
_target_: routefold.qubo.pool_penalties.PoolAdaptive
weight: 0.3
grouped: true  # one penalty for customers that go together in all of the QUBO's routes
