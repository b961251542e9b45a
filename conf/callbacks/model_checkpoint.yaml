model_checkpoint:  # further checkpoints, under checkpoints/round-N/; resuming needs none of them
  _target_: pytorch_lightning.callbacks.ModelCheckpoint
  monitor: val_loss
  mode: min
  save_top_k: 1
