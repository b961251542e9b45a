# @package _global_
# Lightning's name for one_batch.
defaults:
  - one_batch
