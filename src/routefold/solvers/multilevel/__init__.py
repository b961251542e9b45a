"""The multilevel solver: many small link QUBOs, each one a move."""
