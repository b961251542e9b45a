# The simulated chip with the graph of an Advantage system.
defaults:
  - qpu_simulated

topology: pegasus
