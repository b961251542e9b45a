"""Finding fonts for the letters that matplotlib's own font lacks."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_OWN = "DejaVu Sans"


def can_draw(text: str) -> bool:
    return all(_family_with(letter) for letter in text if letter.isprintable())


def lend_fonts(drawing: Artist) -> None:
    """Give each text in it the further fonts that its letters need."""
    for text in drawing.findobj(Text):
        own = list(text.get_fontfamily())
        needed = dict.fromkeys(_family_with(letter) for letter in text.get_text() if not letter.isascii())
        if further := [family for family in needed if family and family != _OWN and family not in own]:
            text.set_fontfamily([*own, *further])


@cache
def _family_with(letter: str) -> str | None:
    if letter.isascii() or _has(_OWN, letter):
        return _OWN
    return next((family for family in _families() if _has(family, letter)), None)


def _has(family: str, letter: str) -> bool:
    with suppress(OSError, RuntimeError, ValueError):  # a font that has gone, or that FreeType cannot scale
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        font: FT2Font = font_manager.get_font(path)
        return bool(font.get_char_index(ord(letter)))
    return False


@cache
def _families() -> list[str]:
    """Sans-serif ones first. matplotlib's list is as old as its cache, and its last resort draws boxes."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    upright = {font.name for font in manager.ttflist if font.style == "normal" and font.weight in (400, "normal")}
    names = [name for name in upright if not name.replace(" ", "").startswith(("LastResort", ".", "NotoColor"))]
    return sorted(names, key=lambda name: ("Sans" not in name and "Gothic" not in name, name))
