"""One cycle: the QUBO, its samples, and the moves that they stand for."""
