# The guided local search of OR-Tools, which the paper uses as its reference.
_target_: routefold.solvers.ortools.OrToolsSolver
time_limit: ${time_limit}
objective: ${objective}
# The number of solutions after which OR-Tools stops. Unlike a time limit, it makes a run repeatable. Null sets no such
# limit.
solutions: null
# The strategy by which OR-Tools builds its first solution, such as `savings` or `path_cheapest_arc`.
first_solution: parallel_cheapest_insertion
