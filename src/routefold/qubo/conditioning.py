"""How well a QUBO's coefficients suit an annealer."""

import dimod
import numpy as np

FIELD_RANGE = 4.0
COUPLER_RANGE = 1.0


def conditioning(bqm: dimod.BinaryQuadraticModel) -> dict[str, float | None]:
    """Two measures, and the number of couplers.

    `coefficient_range` is the largest coefficient over the smallest that is not zero. `rescaling_factor` is
    what the Ising form must be divided by to bring h within [-4, 4] and J within [-1, 1], before embedding.
    """
    linear, (rows, columns, couplings), _ = bqm.to_numpy_vectors(sort_labels=False)
    sizes = np.abs(np.concatenate([linear, couplings]))
    fields = linear / 2 + sum(np.bincount(ends, couplings, len(linear)) for ends in (rows, columns)) / 4
    rescaling = max(np.abs(fields).max(initial=0) / FIELD_RANGE, np.abs(couplings).max(initial=0) / 4 / COUPLER_RANGE)
    return {
        "qubo_couplers": len(couplings),
        "coefficient_range": float(sizes.max() / sizes[sizes > 0].min()) if sizes.any() else None,
        "rescaling_factor": float(rescaling),
    }


def shape(bqm: dimod.BinaryQuadraticModel) -> dict[str, float | None]:
    """A model's size and density, and the range of its coefficients: as a ratio of sizes, and from end to end."""
    linear, (_, _, couplings), _ = bqm.to_numpy_vectors(sort_labels=False)
    coefficients, pairs = np.concatenate([linear, couplings]), len(linear) * (len(linear) - 1) // 2
    return {
        "variables": len(linear),
        "couplers": len(couplings),
        "density": len(couplings) / pairs if pairs else 0.0,
        "nonzero_coefficients": int(np.count_nonzero(coefficients)),
        "coefficient_range": conditioning(bqm)["coefficient_range"],
        "min_coefficient": float(coefficients.min()),
        "max_coefficient": float(coefficients.max()),
    }
