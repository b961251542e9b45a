# submitit's Slurm launcher, set so that a job which runs out of time or is pre-empted goes on from its journal.
defaults:
  - submitit_slurm

timeout_min: 240     # of one stint
max_num_timeout: 20  # further stints after a time-out; pre-emptions do not count
signal_delay_s: 300  # warning before the limit; a job must be between two compiled searches to hear it
additional_parameters:
  requeue: true      # also where the cluster's default is not to
