# Writes TensorBoard's event files to `tensorboard/` in the run folder.
tensorboard:
  _target_: routefold.runs.tracking.TensorBoardTracker
