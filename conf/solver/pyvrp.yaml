# The outside solver PyVRP, on one thread.
_target_: routefold.solvers.pyvrp.PyVrpSolver
time_limit: ${time_limit}
objective: ${objective}
# The most that PyVRP may charge for one unit of lateness or overload, in units of distance. Null takes PyVRP's default,
# and raises it where a skip penalty or a large fixed cost would outweigh it.
max_penalty: null
