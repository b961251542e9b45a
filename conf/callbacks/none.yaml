# Adds no callbacks, and is the default. Add any Lightning callback with +callbacks.NAME._target_=..., or choose several
# options, as in callbacks=[early_stopping,lr_monitor].
{}
