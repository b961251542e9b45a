# Logs to Weights & Biases (W&B). This is the default of `train`, `evaluate`, `embed` and `benchmark`.
_target_: routefold.runs.tracking.WandbTracker
# `offline` keeps the logs on disk for `routefold sync`, `online` sends them at once and needs a login, and `disabled`
# logs nothing.
mode: ${oc.env:WANDB_MODE,offline}
project: ${oc.env:WANDB_PROJECT,routefold}
entity: null
# The run's name in W&B. Null names a job of a sweep by the values that are swept, and a single run by the keys that you
# gave.
name: null
# The run's group in W&B. Null takes the name of the sweep's folder.
group: null
tags: []
notes: null
