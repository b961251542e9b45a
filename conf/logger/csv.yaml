# Writes the metrics to metrics.csv in the run folder. The logger sits under a key of its own, so that
# logger=[csv,wandb] can merge the two config files.
csv:
  _target_: routefold.runs.tracking.CsvTracker
