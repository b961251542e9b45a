# The tabu search of dwave-samplers. Each read runs for 20 ms of wall time, so a seed does not fix its result.
_target_: dwave.samplers.TabuSampler
