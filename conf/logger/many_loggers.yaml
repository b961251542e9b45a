# All three at once, the same as logger=[wandb,csv,tensorboard].
defaults:
  - wandb
  - csv
  - tensorboard
