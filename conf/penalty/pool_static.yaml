# For solver=refolding, a control: one weight for all of an instance's QUBOs, in short legs.
_target_: routefold.qubo.pool_penalties.PoolStatic
weight: 0.3
grouped: false  # a penalty for each customer
