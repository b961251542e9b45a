_target_: routefold.solvers.pyvrp.PyVrpSolver
time_limit: ${time_limit}
