# metrics.csv in the run folder. It has a key of its own, so that logger=[csv,wandb] can merge the two files.
csv:
  _target_: routefold.runs.tracking.CsvTracker
