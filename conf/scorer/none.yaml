# No scorer, so that nothing is folded.
_target_: routefold.coarsening.scorers.no_scorer
