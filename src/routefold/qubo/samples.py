"""A sample in any of the forms that solvers give, as the array that an encoding decodes."""

from typing import Any

import dimod
import numpy as np

from routefold.errors import InputError

_INTEGRALITY = 1e-5  # MIP solvers return their binaries as floats, this near to whole


def as_bits(sample: Any, bqm: dimod.BinaryQuadraticModel) -> np.ndarray:
    """0 or 1 for each variable, in the model's order. Spins count as dimod converts them."""
    if isinstance(sample, dimod.SampleSet):
        if not len(sample):
            raise InputError("the SampleSet holds no sample")
        sample = sample.first
    if isinstance(sample, tuple) and hasattr(sample, "sample"):  # a row of a SampleSet
        sample = sample.sample
    values = np.asarray(_in_order(sample, bqm) if hasattr(sample, "keys") else sample)
    if values.shape != (bqm.num_variables,):
        raise InputError(
            f"a sample of this QUBO has one value for each of {bqm.num_variables} variables, "
            f"and this one has the shape {values.shape}"
        )
    if values.dtype.kind in "biuf":
        if ((values == 0) | (values == 1)).all():
            return values if values.dtype.kind == "i" else values.astype(np.int8)
        for low in (0, -1):
            if (np.minimum(abs(values - 1.0), abs(values - float(low))) <= _INTEGRALITY).all():
                return (values > 0.5).astype(np.int8)
    raise InputError("a sample holds 0 and 1, or the spins -1 and 1, and this one has other values")


def _in_order(sample: Any, bqm: dimod.BinaryQuadraticModel) -> list[Any]:
    labels = set(sample.keys())
    faults = {
        "lacks": [variable for variable in bqm.variables if variable not in labels],
        "has the unknown": [label for label in labels if label not in bqm.variables],
    }
    found = [f"{fault} variable {some[0]!r} ({len(some)} such)" for fault, some in faults.items() if some]
    if found:
        raise InputError(f"the sample is not of this QUBO: it {' and '.join(found)}")
    return [sample[variable] for variable in bqm.variables]
