# No scheduler is chosen, so training.decay says whether it is cosine or none.
{}
