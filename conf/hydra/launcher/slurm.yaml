# submitit's Slurm launcher, set up so that a job that runs out of time or is pre-empted resumes from its journal.
defaults:
  - submitit_slurm

# The minutes that a job may run before Slurm stops and requeues it.
timeout_min: 240
# How often a job is requeued after running out of time. Pre-emptions do not count.
max_num_timeout: 20
# The seconds of warning before the time limit. A job notices the signal only between two compiled searches.
signal_delay_s: 300
additional_parameters:
  # Allows requeueing on clusters where that is not the default.
  requeue: true
