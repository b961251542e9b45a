defaults:
  - _run
  - _self_

command: dashboard
entity: ???  # your W&B user or team
project: ${oc.env:WANDB_PROJECT,routefold}
extra: []    # further sections, which only some runs fill: best_known, pipeline, embedding
save: true   # false prints the dashboard's definition, and needs no login
out: .       # nothing is written

hydra:
  help:
    header: "routefold dashboard entity=NAME: save routefold's dashboard to your W&B project."
