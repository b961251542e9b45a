"""Comparing the energies that samples state with those of their bits, which shows bits in the wrong order."""

import sys

import dimod
import numpy as np

from routefold.errors import InputError
from routefold.testbed.files.samples import BIT_ORDERS, Samples, places_in
from routefold.testbed.optimum import energies, tolerance

_SINGLE_PRECISION = 1e-6  # the share of an energy, or of the model's offset, that another program may have rounded off


def compare_energies(samples: Samples, bqm: dimod.BinaryQuadraticModel, bit_order: str | None) -> None:
    """Raises InputError if the energies show that the samples were misread, and warns if they differ for another cause.

    That cause may be harmless, as when the sampler was given a scaled model.
    """
    if not (differs := _differ(samples, samples.bits, bqm)).any():
        return
    first = int(np.argmax(differs))
    stated = f"the energy {samples.energies[first]:.10g}".replace("the energy inf", "an energy that is no number")
    fault = (
        f"sample {first + 1} states {stated}, and its bits as read have {energies(bqm, samples.bits)[first]:.10g} "
        f"({differs.sum():,} of {len(differs):,} samples differ)"
    )
    if samples.is_filled:
        raise InputError(f"{fault}. The variables that it leaves out were taken as zeros, so it may be cut short")
    if not samples.by_label and np.nan_to_num(samples.energies).any():  # all zeros stand for no energy
        as_given = samples.bits[:, np.argsort(places_in(bit_order, bqm))]
        for other, meaning in BIT_ORDERS.items():
            if not _differ(samples, as_given[:, places_in(other, bqm)], bqm).any():
                raise InputError(f"{fault}. The energies agree if the bits are {meaning}: add bit_order={other}")
    doubt = "" if samples.by_label else "The bits may be in another order, which would give other plans. "
    print(f"warning: {fault}. {doubt}The samples may be of another QUBO, or of a scaled one", file=sys.stderr)


def _differ(samples: Samples, bits: np.ndarray, bqm: dimod.BinaryQuadraticModel) -> np.ndarray:
    """For each sample. Many samplers are given the model without its offset, over bits or over spins."""
    offsets = [0.0, *(bqm.change_vartype(vartype, inplace=False).offset for vartype in (dimod.BINARY, dimod.SPIN))]
    computed, found = energies(bqm, bits), []
    for offset in offsets:
        slack = samples.rounding + tolerance(bqm) + _SINGLE_PRECISION * np.maximum(abs(computed), abs(offset))
        found.append(abs(computed - offset - samples.energies) > slack)
    return min(found, key=np.count_nonzero)
