# The path-integral annealer of dwave-samplers, which simulates quantum annealing.
_target_: dwave.samplers.PathIntegralAnnealingSampler
