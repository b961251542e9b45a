_target_: routefold.runs.tracking.Tracker
