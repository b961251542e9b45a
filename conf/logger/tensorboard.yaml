# Event files in the run folder's tensorboard/.
tensorboard:
  _target_: routefold.runs.tracking.TensorBoardTracker
