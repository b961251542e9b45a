# The paper's merge rule.
_target_: routefold.coarsening.midpoint.MidpointCoarsening
depth: 0.5       # the share of nodes left; null leaves it to the scorer
radius: null     # a level considers the best tenth of all pairs times this; null is 0.5, or the tuned scorer's
threshold: null  # also stop once the best probability is below this
