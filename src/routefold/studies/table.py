"""A table of text, for the page and for LaTeX."""

import re
from dataclasses import dataclass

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
}


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    labels: int = 1  # how many columns name a row; the rest hold figures
    note: str = ""
    folded: bool = False  # a detail, closed until the reader opens it

    def to_latex(self) -> str:
        """A booktabs table, to be put in a `table` environment."""
        head, *body = (" & ".join(map(_escaped, row)) + r" \\" for row in (self.columns, *self.rows))
        alignment = "l" * self.labels + "r" * (len(self.columns) - self.labels)
        comment = " ".join(f"% {self.title}. {self.note}".split())
        lines = [comment, rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule", *body]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _escaped(text: str) -> str:
    return re.sub(r"\s+", " ", "".join(_LATEX.get(letter, letter) for letter in text))
