# Describes each node by 15 numbers and each directed link by 18, all computed from travel, time windows and loads.
_target_: routefold.learning.features.sets.LinkFeatures
