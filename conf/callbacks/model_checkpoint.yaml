# Saves the best epochs as further checkpoints in `checkpoints/round-N/`. Resuming a run does not need them.
model_checkpoint:
  _target_: pytorch_lightning.callbacks.ModelCheckpoint
  monitor: val_loss
  mode: min
  save_top_k: 1
