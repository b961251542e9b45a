defaults:
  - _run
  - _reading
  - _solving
  - _grid
  # No such file exists. The entry only tells solver=refolding which features to take by default.
  - optional refolding/features: links
  - solver: pipeline
  - dataset: generated
  - dataset@test.dataset: null  # Choose it with test.dataset=NAME. Null takes the test split of `dataset`.
  - dataset@validation.dataset: null  # Choose it with validation.dataset=NAME.
  - algorithm: imitation
  - reward: published
  - logger: wandb
  - trainer: default
  - loss: bce
  - optimizer: adam
  - lr_scheduler: default
  - callbacks: none
  - _self_
  - optional oracle: ${solver}  # The oracle turns the solver's plans into labels, and sets the training's defaults.
  - experiment: null            # A study overrides all of the above.
  - hparams_search: null
  - debug: null

command: train
default_split: train
seed: 0
# The validation metric of the kept network that a job returns to a hyperparameter search.
optimized_metric: val_loss
# The folder of an earlier training, whose oracle's results are used again so that no instance is solved anew. With null
# the oracle solves them.
candidates: null
# A fixed set of instances is solved before training and after every round. The network that does best on it is kept.
validation:
  # The sizes of the validation instances. Null keeps them whole.
  customers: null
  # The calls in each validation run. Null is 2, or 2 per customer with solver=exchange.
  max_calls: null
  # The most customers in all validation instances together. A larger dataset is sampled.
  max_customers: 10000
  # The scorers that are validated beside the trained one, or null for none.
  baselines:
    savings: {_target_: routefold.coarsening.scorers.SavingsScorer}
    shipped:
      _target_: routefold.learning.networks.scorer.load_scorer
      # The shipped network that is validated beside the trained one.
      network: successor
# After training, the trained scorer and the baselines solve test instances with the same number of calls.
test:
  # The sizes at which to test after training, or `all` for whole instances. Null skips the test.
  customers: null
  seeds: [0, 1, 2]
  # The calls in each run of the test after training. Null takes `max_calls`. If that is null too, it is 10, or 2 per
  # customer with solver=exchange.
  max_calls: null
  # If false, the test does not run OR-Tools. Gaps are then measured to the best known plans, or else to the best plans
  # that the test itself finds.
  reference: true
  # The scorers that are tested beside the trained one, or null for none.
  baselines:
    savings: {_target_: routefold.coarsening.scorers.SavingsScorer}
    heuristic: {_target_: routefold.coarsening.scorers.HeuristicScorer}
    shipped:
      _target_: routefold.learning.networks.scorer.load_scorer
      # The shipped network that is tested beside the trained one.
      network: successor

hydra:
  help:
    header: "routefold train: train a scorer by expert iteration, and save its weights."
