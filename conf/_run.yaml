# The settings that every command shares: the run folder, and Hydra's own settings.
defaults:
  - _self_
  - override /hydra/job_logging: none

# The folder to write to. Each job of a sweep gets a subfolder.
out: outputs/${command}/${now:%Y-%m-%d_%H-%M-%S_%f}

hydra:
  run:
    dir: ${out}
  sweep:
    dir: ${out}
    subdir: ${hydra.job.num}
  # Hydra saves no config of its own. Ours goes into run.json, which a refused run must not overwrite.
  output_subdir: null
  # Prints the warnings of Hydra and other libraries to standard error, with no prefix.
  hydra_logging:
    formatters: {simple: {format: "%(message)s"}}
    handlers: {console: {stream: ext://sys.stderr}}
    root: {level: WARNING}
  job:
    chdir: false
