early_stopping:  # ends a round's fit; the next round starts afresh
  _target_: pytorch_lightning.callbacks.EarlyStopping
  monitor: val_loss
  mode: min
  patience: 20
  min_delta: 0.0
