# @package _global_
# A control that replaces the network with `savings`, the best hand-made scorer.
defaults:
  - override /scorer: savings
