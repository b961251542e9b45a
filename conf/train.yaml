defaults:
  - _run
  - _reading
  - _solving
  - _grid
  - optional refolding/features: links  # names no file: solver=refolding alone takes it as its features
  - solver: pipeline
  - dataset: generated
  - reward: published
  - logger: wandb
  - trainer: default
  - loss: bce
  - optimizer: adam
  - lr_scheduler: default
  - callbacks: none
  - _self_
  - optional oracle: ${solver}  # how the solver's results become labels, and the training that suits them
  - experiment: null            # a study: an overlay on all of the above
  - hparams_search: null
  - debug: null

command: train
default_split: train
seed: 0
optimized_metric: val_loss  # what the job returns to a sweeper: a validation figure of the kept epoch
candidates: null  # an earlier run's folder, whose stored candidates are scored again without solving
test:             # evaluate the trained scorer on the dataset's test split, if `customers` lists sizes
  customers: null
  seeds: [0, 1, 2]

hydra:
  help:
    header: "routefold train: train a scorer by expert iteration, and save its weights."
