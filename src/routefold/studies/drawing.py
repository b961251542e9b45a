"""What all plots share."""

import io
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from routefold.storage import write_atomically
from routefold.studies.fonts import can_draw, lend_fonts

STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "font.size": 9,
    "pdf.fonttype": 42,
    "axes.titlesize": 9,
    "axes.axisbelow": True,
    "grid.color": "0.9",
}
styled = matplotlib.rc_context(STYLE)  # type: ignore[arg-type]


def literal(text: str) -> str:
    """A user's text, in which no `$` starts a formula. A letter that no font has becomes its code, and not a box."""
    letters = (letter if letter.isprintable() else " " for letter in text)
    return "".join(each if can_draw(each) else f"<{ord(each):X}>" for each in letters).replace("$", r"\$")


def shortened(name: str, most: int = 30) -> str:
    """Its end stays, since that tells a vehicle from the others of its type."""
    return name if len(name) <= most else f"{name[: most - 11]}...{name[-8:]}"


def save(figure: Figure, path: Path, dpi: int = 130) -> Path:
    image = io.BytesIO()
    options = {"pil_kwargs": {"compress_level": 2}} if path.suffix == ".png" else {}
    lend_fonts(figure)
    figure.savefig(image, format=path.suffix[1:], dpi=dpi, **options)  # type: ignore[arg-type]
    write_atomically(path, image.getvalue())
    return path
