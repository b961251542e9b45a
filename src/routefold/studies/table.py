"""A table of text, for the page, LaTeX and CSV."""

import csv
import io
import re
from dataclasses import dataclass, replace

from routefold.data.plans.writing import as_text
from routefold.studies.measures import NO_RESULT

_LATEX = {
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},  # else a row that starts with one would be read as an option
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    "–": "--",
    "µ": r"$\mu$",
    "∞": r"$\infty$",
}
_ESCAPES = str.maketrans(_LATEX)
_FIGURE = re.compile(r"-[\d.,]+(%| points)?( \[[-\d.,% ]+\]| [/±] [-\d.,%]+)?")


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    labels: int = 1  # how many columns name a row; the rest hold figures
    note: str = ""
    folded: bool = False  # a detail, closed until the reader opens it

    def without_empty_columns(self) -> "Table":
        kept = [place for place in range(len(self.columns)) if any(row[place] != NO_RESULT for row in self.rows)]
        columns, *rows = ([row[place] for place in kept] for row in (self.columns, *self.rows))
        return replace(self, columns=columns, rows=rows, labels=sum(place < self.labels for place in kept))

    def to_csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in (self.columns, *self.rows))
        return text.getvalue()

    def to_latex(self) -> str:
        """A booktabs table, to be put in a `table` environment."""
        head, *body = (" & ".join(map(_escaped, row)) + r" \\" for row in (self.columns, *self.rows))
        alignment = "l" * self.labels + "r" * (len(self.columns) - self.labels)
        comment = " ".join(f"% {self.title}. {self.note}".split())
        lines = [comment, rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule", *body]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _escaped(text: str) -> str:
    return " ".join(text.translate(_ESCAPES).split())


def _cell(text: str) -> str:
    """A negative figure is no formula, and needs no apostrophe."""
    return "" if text == NO_RESULT else text if _FIGURE.fullmatch(text) else as_text(text)
