# Add any callback with +callbacks.NAME._target_=..., or choose several: callbacks=[early_stopping,lr_monitor].
{}
