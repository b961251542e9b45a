# Several processes on this machine: one for each CUDA GPU, or else on the CPU. Each takes a batch of its own.
defaults:
  - default

strategy: ddp  # they start afresh for each round's fit; ddp_fork starts sooner, but not once CUDA is in use
devices: 2
