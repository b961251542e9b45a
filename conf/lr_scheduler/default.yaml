# Leaves the choice to training.decay, which gives `cosine` if it is true and `none` otherwise.
{}
