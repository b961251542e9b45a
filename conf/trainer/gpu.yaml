# Fits the network on one GPU.
defaults:
  - default

accelerator: gpu
