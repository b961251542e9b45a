_target_: routefold.qubo.set_partition.SetPartitionEncoding
orders: 60        # random customer orders, each cut into feasible routes
max_routes: 250
cover_weight: 10  # times the dearest route
