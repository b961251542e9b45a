# What every command shares: the run folder, and Hydra's own settings.
out: outputs/${command}/${now:%Y-%m-%d_%H-%M-%S_%f}  # the run folder; in a sweep, each job gets one inside

hydra:
  run:
    dir: ${out}
  sweep:
    dir: ${out}
    subdir: ${hydra.job.num}
  output_subdir: null  # the config goes into run.json, which a refused run must not overwrite
  job:
    chdir: false
  help:
    template: |
      ${hydra.help.header}
      Give any key below as key=value. --cfg job prints the result, and --multirun sweeps over a,b,c.

      == Groups (group=option) ==
      $APP_CONFIG_GROUPS
      == Keys ==
      $CONFIG
