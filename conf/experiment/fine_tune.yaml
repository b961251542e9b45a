# @package _global_
# Adapts a trained network to any dataset in a few minutes: routefold train experiment=fine_tune dataset=files dataset.path=DIR
defaults:
  - override /solver: refolding
  - override /scorer: refolder
  - override /algorithm: best_of_k

made_for: train
customers: all
max_calls: 3
algorithm:
  passes: 4
  rate: 0.2
  imitate_windows: true
  imitation_weight: 1.0
training:
  rounds: null
  max_minutes: 3.25
  fresh: true
  instances: 40
  window: 3
  epochs: 2
  batch_size: 4
  validation_share: 0.1
  rate_decay: 0.9
validation:
  max_calls: 1
  max_customers: 6000
  baselines:
    shipped: null
