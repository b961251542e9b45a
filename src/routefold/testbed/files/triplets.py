"""dimod's COO text and qbsolv's `.qubo`. Both have a line `variable variable bias` for each term, counted from 0."""

import re
import sys
from pathlib import Path

import dimod

from routefold.data.cells.numerals import number, whole
from routefold.data.cells.text import quoted
from routefold.errors import InputError

_VARTYPE = re.compile(r"#.*?vartype\s*[:=]\s*(?:\w+\.)*(\S*)", re.IGNORECASE)
_OFFSET = re.compile(r"(?:#+|c\s)\s*(?:objective[ _]?)?offset[\s:=]+(\S+)", re.IGNORECASE)

Term = tuple[int, int, float]


def read_coo(text: str, path: Path) -> dimod.BinaryQuadraticModel:
    """Terms of one pair add up, as in dimod. Its own reader passes over any line that it cannot read, such as 1e-3."""
    vartypes, terms = set[str](), list[Term]()
    for line, statement in enumerate(map(str.strip, text.split("\n")), 1):
        if stated := _VARTYPE.match(statement):
            vartypes.add(stated[1].upper())
        elif words := statement.partition("#")[0].split():
            terms.append(_term(words, f"{path}, line {line}"))
    if vartypes not in (set(), {"BINARY"}, {"SPIN"}):
        raise InputError(f"{path}: its vartype must be either BINARY or SPIN, not {quoted(' and '.join(vartypes))}")
    if terms and not vartypes:
        print(
            f"warning: {path}: does not say whether its variables are bits or spins, so they are taken as bits. "
            "A first line '# vartype=BINARY' or '# vartype=SPIN' settles it",
            file=sys.stderr,
        )
    return _model(terms, _offset(text, path), vartypes.pop() if vartypes else "BINARY")


def read_qbsolv(text: str, path: Path) -> dimod.BinaryQuadraticModel:
    """The variables are the nodes that the file uses, which need not be all that its first line allows."""
    sizes, terms = list[int](), dict[frozenset[int], Term]()
    for line, statement in enumerate(text.split("\n"), 1):
        place, words = f"{path}, line {line}", statement.partition("#")[0].lower().split()
        if not words or words[0].startswith("c"):
            continue
        if not sizes:
            if words[:2] != ["p", "qubo"] or len(words) != 6:
                raise InputError(
                    f"{place}: expected qbsolv's 'p qubo topology maxNodes nNodes nCouplers', but found "
                    f"{quoted(statement.strip())}. A file with only lines 'variable variable bias' must end in .coo"
                )
            sizes = [whole(word, place, what) for word, what in zip(words[3:], ("maxNodes", "nNodes", "nCouplers"))]
            continue
        one, other, _ = term = _term(words, place)
        if max(one, other) >= sizes[0]:
            raise InputError(f"{place}: nodes count from 0 to {sizes[0] - 1}, and these are {one} and {other}")
        if terms.setdefault(frozenset((one, other)), term) is not term:
            raise InputError(f"{place}: nodes {one} and {other} have a second entry")
    found = [sum(len(pair) == size for pair in terms) for size in (1, 2)]
    if sizes and found != sizes[1:]:
        raise InputError(
            f"{path}: states {sizes[1]:,} nodes and {sizes[2]:,} couplers, and holds {found[0]:,} and {found[1]:,}"
        )
    return _model(list(terms.values()), _offset(text, path), "BINARY")


def _term(words: list[str], place: str) -> Term:
    if len(words) != 3:
        raise InputError(f"{place}: expected 'variable variable bias', but found {quoted(' '.join(words))}")
    one, other = (whole(word, place, "a variable") for word in words[:2])
    if min(one, other) < 0:
        raise InputError(f"{place}: variables count from 0, and these are {one} and {other}")
    return one, other, number(words[2], place, "the bias")


def _offset(text: str, path: Path) -> float:
    """Neither format has a constant, so people put it in a comment."""
    stated = [found[1] for line in text.split("\n") if (found := _OFFSET.fullmatch(line.strip()))]
    if len(stated) > 1:
        raise InputError(f"{path}: states {len(stated)} offsets")
    return number(stated[0], str(path), "the offset") if stated else 0.0


def _model(terms: list[Term], offset: float, vartype: str) -> dimod.BinaryQuadraticModel:
    bqm = dimod.BinaryQuadraticModel(vartype)
    bqm.add_linear_from((variable, 0.0) for variable in sorted({each for term in terms for each in term[:2]}))
    bqm.add_linear_from((one, bias) for one, other, bias in terms if one == other)
    bqm.add_quadratic_from(term for term in terms if term[0] != term[1])
    bqm.offset = offset
    return bqm
