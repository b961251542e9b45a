_target_: routefold.solvers.pyvrp.PyVrpSolver
time_limit: ${time_limit}
objective: ${objective}
max_penalty: null  # the most that a unit of lateness or overload may cost; null is PyVRP's own
