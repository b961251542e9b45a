# A control in which the simulated chip gets the same submissions but does not anneal, so that it returns random bits.
defaults:
  - qpu_simulated

sweeps_per_microsecond: 0
