defaults:
  - _run
  - _reading
  - _solving
  - _grid
  - optional refolding/features: links  # names no file: solver=refolding alone takes it as its features
  - solver: pipeline
  - dataset: generated
  - dataset@test.dataset: null  # chosen with test.dataset=NAME; null is the test split of `dataset`
  - dataset@validation.dataset: null  # chosen with validation.dataset=NAME
  - algorithm: imitation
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
validation:  # a fixed set, solved before training and after every round. The network that is best on it is kept
  customers: null       # sizes of validation.dataset; null takes its instances whole
  max_calls: null       # of each run; null is 2, and for solver=exchange 2 a customer
  max_customers: 10000  # of all its instances together; a larger dataset is sampled
  baselines:            # scorers to validate beside it; null for none
    savings: {_target_: routefold.coarsening.scorers.SavingsScorer}
    shipped:
      _target_: routefold.learning.networks.scorer.load_scorer
      network: successor  # the shipped network that is validated beside the trained one
test:  # of the trained scorer beside others, at equal calls
  customers: null  # sizes, or `all` for whole instances; null tests nothing
  seeds: [0, 1, 2]
  max_calls: null  # of each run; null is max_calls, or else 10, and for solver=exchange 2 a customer
  reference: true  # false spares OR-Tools; gaps are then to the best known plans, or to the test's own best
  baselines:       # scorers to test beside it; null for none
    savings: {_target_: routefold.coarsening.scorers.SavingsScorer}
    heuristic: {_target_: routefold.coarsening.scorers.HeuristicScorer}
    shipped:
      _target_: routefold.learning.networks.scorer.load_scorer
      network: successor  # the shipped network that is tested beside the trained one

hydra:
  help:
    header: "routefold train: train a scorer by expert iteration, and save its weights."
