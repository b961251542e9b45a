# @package _global_
features: null  # those of scorer.weights; for a new network the paper's, but links for successor
