# A pool of routes that grows in a loop, with small set-partitioning QUBOs choosing from it.
_target_: routefold.solvers.route_pool.RoutePoolSolver
sampler: ${sampler}
max_variables: 64
reads: 64
sweeps: 200
time_limit: ${time_limit}
max_calls: ${max_calls}
