"""One cycle of the search: its QUBO, the samples of that QUBO, and the moves that they stand for."""
