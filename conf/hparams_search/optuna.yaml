# @package _global_
# Lets Optuna search over the network's sizes and the optimiser's settings. Each trial returns `optimized_metric`. Run
# it with routefold train --multirun hparams_search=optuna.
defaults:
  - override /hydra/sweeper: optuna
  - override /hydra/sweeper/sampler: tpe

# With one round, all trials share their labels. Later rounds would label anew with each trial's own network.
training:
  rounds: 1

hydra:
  mode: MULTIRUN
  sweeper:
    direction: minimize  # Use maximize for val_auc and val_recall_at_k.
    n_trials: 30
    n_jobs: 1
    sampler:
      seed: 0
      n_startup_trials: 10
    params:
      training.learning_rate: tag(log, interval(3e-4, 3e-2))
      training.weight_decay: tag(log, interval(1e-6, 1e-2))
      scorer.hidden: choice(16, 32, 64, 128)
      scorer.layers: choice(1, 2, 3)
      scorer.dropout: interval(0.0, 0.4)
