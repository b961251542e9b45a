# A search that keeps adding routes to a pool by greedy insertion, and chooses among them with small set-partitioning
# QUBOs.
_target_: routefold.solvers.route_pool.RoutePoolSolver
sampler: ${sampler}
max_variables: 64
reads: 64
sweeps: 200
time_limit: ${time_limit}
max_calls: ${max_calls}
