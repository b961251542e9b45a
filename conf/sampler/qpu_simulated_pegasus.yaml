# The simulated chip with the Pegasus graph of an Advantage system.
defaults:
  - qpu_simulated

topology: pegasus
