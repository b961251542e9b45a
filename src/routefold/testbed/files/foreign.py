"""Text and JSON that came from elsewhere, and may hold anything."""

import json
import struct
from collections import Counter
from pathlib import Path
from typing import Any

from routefold.data.cells.text import TextFile, quoted

# What a library's reader raises when a field is missing, null, or of another type or size.
FAULTS = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RuntimeError, MemoryError, struct.error)


def text_of(path: Path) -> str:
    return "".join(text for _, text in TextFile(path).lines())


def parsed(text: str) -> Any:
    """Raises ValueError if an object has a key twice, of which `json` would keep only the last."""
    return json.loads(text, object_pairs_hook=_object)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        raise ValueError(f"the key {quoted(Counter(key for key, _ in pairs).most_common(1)[0][0])} is given twice")
    return content
