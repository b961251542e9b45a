"""A QUBO as a solver poses it: with the plan around it, names for its variables, and a way to record it."""
