# Ends a round's fit when a metric stops improving. The next round starts its count afresh.
early_stopping:
  _target_: pytorch_lightning.callbacks.EarlyStopping
  monitor: val_loss
  mode: min
  patience: 20
  min_delta: 0.0
