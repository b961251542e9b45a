# Fits the network on the CPU.
defaults:
  - default

accelerator: cpu
