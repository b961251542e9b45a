"""What all plots share."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from routefold.storage import write_atomically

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
    """A user's text, in which no `$` starts a formula."""
    return "".join(letter if letter.isprintable() else " " for letter in text).replace("$", r"\$")


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def save(figure: Figure, path: Path, dpi: int = 130) -> Path:
    image = io.BytesIO()
    options = {"pil_kwargs": {"compress_level": 2}} if path.suffix == ".png" else {}
    with without_glyph_warnings():
        figure.savefig(image, format=path.suffix[1:], dpi=dpi, **options)  # type: ignore[arg-type]
    write_atomically(path, image.getvalue())
    return path
