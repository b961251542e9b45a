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
seed: null     # One seed that replaces the list in seeds.
embedding:
  _target_: routefold.studies.embedding.EmbeddingStudy
  targets: [pegasus16, zephyr15, zephyr12]
  timeout: 60  # The seconds allowed for each search for an embedding.
  qubos: 10    # The most QUBOs to embed from each run, spread evenly over the run.

hydra:
  help:
    header: "routefold embed: embed a solver's QUBOs in ideal QPU graphs, offline, and save a row for each search."
