# The paper's rule for merging nodes, and the pipeline's default. It puts the new node halfway between the two, so a
# feasible plan may become infeasible when it is unfolded.
_target_: routefold.coarsening.midpoint.MidpointCoarsening
# The share of the nodes that is left when folding stops. Null lets the scorer choose, and is 0.5 with a scorer that
# cannot.
depth: 0.5
# Limits the pairs that one level may merge to the best-scored ones, whose share of all pairs is 0.1 times this number.
# Null is 0.5, or the published value with scorer=tuned.
radius: null
# Folding also stops once no link has at least this probability, which needs a network as the scorer. With null, only
# the depth stops it.
threshold: null
