# @package _global_
# The former name of oracle=exchange.
defaults:
  - exchange
