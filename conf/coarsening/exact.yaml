# Our rule for merging nodes. A plan of the folded instance is feasible exactly when its unfolding is.
_target_: routefold.coarsening.exact.ExactCoarsening
# The share of the nodes that is left when folding stops. Null lets the scorer choose, and is 0.5 with a scorer that
# cannot.
depth: 0.5
# Folding also stops once no link has at least this probability, which needs a network as the scorer. With null, only
# the depth stops it.
threshold: null
# The number of nearest possible successors of each node whose links the scorer rates.
neighbours: 16
# The share of the nodes that is folded at each level, before the scorer rates the links again.
share: 0.15
