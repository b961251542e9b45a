"""How the search finds and prices the exchanges that become the variables of a QUBO."""
