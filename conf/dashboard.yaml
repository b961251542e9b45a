defaults:
  - _run
  - _self_

command: dashboard
# Your W&B user or team.
entity: ???
project: ${oc.env:WANDB_PROJECT,routefold}
# Further sections of the dashboard, which only some runs fill. List any of `best_known`, `pipeline` and `embedding`.
extra: []
# If false, the dashboard's definition is printed instead of saved, which needs no login.
save: true
# This command writes no files.
out: .

hydra:
  help:
    header: "routefold dashboard entity=NAME: save routefold's dashboard to your W&B project."
