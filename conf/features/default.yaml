# @package _global_
# Those of the weights; for a new network the paper's, but links for successor.
features: null
