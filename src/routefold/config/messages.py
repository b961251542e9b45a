"""Hydra's errors in our words."""

import re

from routefold.errors import nearest


def config_message(error: Exception) -> str:
    text = str(error)
    if found := re.search(r"Could not override '([^']+)'", text):
        hint = f"did you mean {close}? " if (close := _mended(found[1], error.__cause__)) else ""
        return f"{found[1]} is not a key of this command and its options; {hint}--cfg job lists the keys"
    if found := re.match(r"Ambiguous value for argument '(.*)'", text):
        return f"{found[1]} has several values: write a list as [a,b], or add --multirun to sweep over them"
    if (options := getattr(error, "options", None)) and (found := re.search(r"find '(.*)/(.*)'", text)):
        return f"{found[1]}={found[2]} is not an option; choose from {', '.join(options)}"
    lines = re.split(r"\n\s*(?:Config search path|See https|full_key|To use it|1\. To use)", text)[0].splitlines()
    return " ".join(map(str.strip, lines)) or str(error.__cause__)


def _mended(key: str, cause: BaseException | None) -> str | None:
    """A dotted key from its first unknown part on, with the most similar known name in that part's place."""
    known: list[object] = getattr(getattr(cause, "parent_node", None), "keys", list)()
    parts, unknown = key.split("."), str(getattr(cause, "key", None))
    if unknown not in parts or not (close := nearest(unknown, known)):
        return None
    return ".".join([close, *parts[parts.index(unknown) + 1 :]])
