# @package _global_
# Adapts a trained network to any dataset in a few minutes: routefold train experiment=fine_tune dataset=files dataset.path=DIR
defaults:
  - override /solver: refolding
  - override /scorer: refolder
  - override /algorithm: best_of_k

made_for: train
customers: all
max_calls: 1
training:
  rounds: null
  max_minutes: 4
  fresh: true
  instances: 100
  epochs: 4
  batch_size: 3
  validation_share: 0.1
  rate_decay: 0.9
validation:
  max_calls: 1
  max_customers: 6000
  baselines:
    shipped: null
