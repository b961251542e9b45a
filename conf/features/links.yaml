# 15 for a node and 18 for a directed link, from travel, windows and loads alone.
_target_: routefold.learning.features.sets.LinkFeatures
