_target_: routefold.runs.tracking.WandbTracker
mode: offline  # online needs a login
project: routefold
entity: null
name: null     # by default what varies in the sweep, or a single run's overrides
group: null    # by default the sweep's folder name
tags: []
notes: null
