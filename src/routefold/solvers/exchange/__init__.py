"""The exchange search: a first plan by folding, then cycles in which every move is a sample of a small QUBO."""
