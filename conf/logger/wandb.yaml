_target_: routefold.runs.tracking.WandbTracker
mode: offline  # online needs a login
project: routefold
entity: null
