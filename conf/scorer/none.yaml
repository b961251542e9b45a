# Nothing is folded.
_target_: routefold.coarsening.scorers.no_scorer
