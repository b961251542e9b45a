_target_: routefold.runs.tracking.WandbTracker
mode: ${oc.env:WANDB_MODE,offline}  # online needs a login
project: ${oc.env:WANDB_PROJECT,routefold}
entity: null
name: null     # by default what varies in the sweep, or a single run's overrides
group: null    # by default the sweep's folder name
tags: []
notes: null
