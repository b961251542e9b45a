# @package _global_
# A control: the best hand-made scorer in the network's place.
defaults:
  - override /scorer: savings
