"""A QUBO as an LP file: a quadratic objective over bits, with no constraints."""

import math
import re
import sys
from pathlib import Path

import dimod

from routefold.data.cells.text import quoted
from routefold.errors import InputError
from routefold.qubo.posed.qubo import relabelled

_SECTION = re.compile(
    r"(?<!\S)(max(?:imize|imum)?|bounds?|bin(?:ary|aries)?|gen(?:erals?)?|integers?|semi(?:s|-continuous)?|sos|end)"
    r"(?!\S)(?![ \t]*:)",
    re.IGNORECASE,
)
_INTEGRALITY = 1e-9  # a bound this near to a whole number admits that number


def lp_text(bqm: dimod.BinaryQuadraticModel) -> str:
    """LP files list their variables in the order of first use, so one without a bias of its own is written too."""
    if not all(isinstance(label, str) for label in bqm.variables):
        bqm = relabelled(bqm, [f"x{place}" for place in range(1, bqm.num_variables + 1)])
    lines = ["Minimize", " obj:", *(f" {float(bias):+} {label}" for label, bias in bqm.linear.items())]
    if bqm.num_interactions:
        terms = (f" {2 * float(bias):+} {one} * {other}" for one, other, bias in bqm.iter_quadratic())
        lines += [" + [", *terms, " ] / 2"]
    lines += [f" {float(bqm.offset):+}", "Subject To", "Binary", *(f" {label}" for label in bqm.variables), "End"]
    return "\n".join(lines) + "\n"


def read_lp(text: str, path: Path, keep_fixed: bool = False) -> dimod.BinaryQuadraticModel:
    """The model in the text of the file `path`. Raises InputError if the program is no QUBO.

    A variable whose bounds leave it one value is replaced by that value. With `keep_fixed`, such a bit is kept.
    """
    program, sections = dimod.lp.loads(text), _sections(text)
    if program.constraints or sections.get("sos", "").strip():  # dimod passes over special ordered sets
        raise InputError(f"{path}: has constraints, so it is no QUBO. Add them to the objective as penalties")
    if "max" in sections:
        print(f"warning: {path}: maximises its objective, so its energies are that objective negated", file=sys.stderr)
    # dimod clips the bounds of a binary variable to 0 and 1. Read alone, they are those of real variables, and stay.
    stated = dimod.lp.loads(f"Minimize\nobj:\nSubject To\nBounds\n{sections.get('bou', '')}\nEnd\n")
    objective, bqm = program.objective, dimod.BinaryQuadraticModel("BINARY")
    fixed: dict[str, float] = {}
    for label in program.variables:
        bounded = stated if label in stated.variables else program
        low, high = _range(program.vartype(label), bounded.lower_bound(label), bounded.upper_bound(label))
        if low > high:
            raise InputError(f"{path}: the bounds of {quoted(label)} leave it no value")
        is_whole = program.vartype(label) is not dimod.REAL
        if low == high and not (keep_fixed and is_whole and low in (0, 1)):
            fixed[label] = low
        elif is_whole and low >= 0 and high <= 1:
            bqm.add_variable(label)
        else:
            kind = "an integer that may be other than 0 or 1" if is_whole else "continuous"
            raise InputError(f"{path}: the variable {quoted(label)} is {kind}, so this is no QUBO")
    bqm.offset = objective.offset
    terms = [((label,), bias) for label, bias in objective.linear.items()] + list(objective.quadratic.items())
    for factors, bias in terms:
        bias *= math.prod(fixed.get(label, 1) for label in factors)
        free = list(dict.fromkeys(label for label in factors if label not in fixed))  # a bit is its own square
        if len(free) == 2:
            bqm.add_quadratic(*free, bias)
        elif free:
            bqm.add_linear(*free, bias)
        else:
            bqm.offset += bias
    if fixed and not bqm.num_variables:
        raise InputError(f"{path}: its bounds fix every variable, so there is nothing to sample")
    return bqm


def _sections(text: str) -> dict[str, str]:
    """The text after some of the format's keywords, under the first three letters of each."""
    _, *parts = _SECTION.split(re.sub(r"\\.*", "", text))  # a backslash begins a comment
    return {keyword[:3].lower(): content for keyword, content in zip(parts[::2], parts[1::2])}


def _range(vartype: dimod.Vartype, low: float, high: float) -> tuple[float, float]:
    """The least and the greatest value of a variable with these bounds."""
    if vartype is dimod.BINARY:
        low, high = max(low, 0), min(high, 1)
    return (low, high) if vartype is dimod.REAL else (math.ceil(low - _INTEGRALITY), math.floor(high + _INTEGRALITY))
