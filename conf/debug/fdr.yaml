# @package _global_
# Another name for debug=one_batch, after Lightning's `fast_dev_run`.
defaults:
  - one_batch
