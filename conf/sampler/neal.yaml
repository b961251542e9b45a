# The simulated annealer of D-Wave's package dwave-samplers.
_target_: neal.SimulatedAnnealingSampler
