# Uses all three loggers, and is the same as logger=[wandb,csv,tensorboard].
defaults:
  - wandb
  - csv
  - tensorboard
