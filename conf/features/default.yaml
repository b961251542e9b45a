# @package _global_
# Takes the features that the weights record. A new network gets `paper`, or `links` if it is a `successor` network.
features: null
