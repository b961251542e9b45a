"""Expert iteration: rounds of labelling and fitting."""
