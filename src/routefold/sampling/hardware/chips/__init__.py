"""A chip, and the Ising problems that it takes."""
