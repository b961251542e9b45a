# What every command shares: the run folder, and Hydra's own settings.
defaults:
  - _self_
  - override /hydra/job_logging: none

out: outputs/${command}/${now:%Y-%m-%d_%H-%M-%S_%f}  # the run folder; in a sweep, each job gets one inside

hydra:
  run:
    dir: ${out}
  sweep:
    dir: ${out}
    subdir: ${hydra.job.num}
  output_subdir: null  # the config goes into run.json, which a refused run must not overwrite
  hydra_logging:  # Hydra's and other libraries' warnings, plainly, on standard error
    formatters: {simple: {format: "%(message)s"}}
    handlers: {console: {stream: ext://sys.stderr}}
    root: {level: WARNING}
  job:
    chdir: false
