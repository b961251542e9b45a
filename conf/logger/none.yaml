# Tracks nothing. This is the default of `solve` and `export`.
_target_: routefold.runs.tracking.Tracker
