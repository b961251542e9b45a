"""Hydra's errors in our words."""

import re

from routefold.errors import nearest


def config_message(error: Exception) -> str:
    text = str(error)
    if found := re.search(r"Could not override '([^']+)'", text):
        known: list[object] = getattr(getattr(error.__cause__, "parent_node", None), "keys", list)()
        hint = f"did you mean {close}? " if (close := nearest(found[1].rpartition(".")[2], known)) else ""
        return f"{found[1]} is not a key of this command and its options; {hint}--help lists the keys"
    if found := re.match(r"Ambiguous value for argument '(.*)'", text):
        return f"{found[1]} has several values: write a list as [a,b], or add --multirun to sweep over them"
    if (options := getattr(error, "options", None)) and (found := re.search(r"find '(.*)/(.*)'", text)):
        return f"{found[1]}={found[2]} is not an option; choose from {', '.join(options)}"
    lines = re.split(r"\n\s*(?:Config search path|See https|full_key|To use it|1\. To use)", text)[0].splitlines()
    return " ".join(map(str.strip, lines)) or str(error.__cause__)
