# Lowers the learning rate whenever `val_loss` has not fallen for lr_scheduler.patience epochs.
_target_: torch.optim.lr_scheduler.ReduceLROnPlateau
_partial_: true
factor: 0.5
patience: 10
