# Fits the network in several processes on this machine, each with a batch of its own. Each process takes one CUDA GPU,
# or runs on the CPU where there is none, as on Apple silicon.
defaults:
  - default

# How Lightning spreads a fit over several devices. `ddp` starts new processes for each round. `ddp_fork` starts them
# faster, but fails once CUDA is in use.
strategy: ddp
devices: 2
