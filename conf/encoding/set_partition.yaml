# The paper's set-partitioning encoding, with a variable for each route in a pool of random feasible routes.
_target_: routefold.qubo.set_partition.SetPartitionEncoding
# The number of random orders of the customers that are split into feasible routes to fill the pool.
orders: 60
# The most routes in the pool, and so the most variables in the QUBO.
max_routes: 250
# The weight of the penalty for not serving a customer exactly once, as a multiple of the cost of the most expensive
# route.
cover_weight: 10
