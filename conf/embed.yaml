defaults:
  - _run
  - _reading
  - _solving
  - _grid
  - solver: pipeline
  - dataset: generated
  - logger: wandb
  - _self_
  - experiment: null
  - method: null

command: embed
default_split: test
customers: [10]
seeds: [0]
seed: null  # one seed, in place of `seeds`
embedding:
  _target_: routefold.studies.embedding.EmbeddingStudy
  targets: [pegasus16, zephyr15, zephyr12]
  timeout: 60  # seconds for each search
  qubos: 10    # how many to take, evenly spaced, from a solver that poses many

hydra:
  help:
    header: "routefold embed: embed a solver's QUBOs in ideal QPU graphs, offline, and save a row for each search."
