_target_: routefold.solvers.ortools.OrToolsSolver
time_limit: ${time_limit}
objective: ${objective}
solutions: null  # stop after this many, which is repeatable
first_solution: parallel_cheapest_insertion  # or savings, path_cheapest_arc, ...
