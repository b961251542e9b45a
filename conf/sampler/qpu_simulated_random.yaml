# A control: the simulated chip does not anneal, so the same packed submissions return random bits.
defaults:
  - qpu_simulated

sweeps_per_microsecond: 0
