"""Our networks' forward passes in NumPy and Numba, so that solving needs no torch. Tests hold them equal to torch's."""
