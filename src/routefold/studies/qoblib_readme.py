"""The `README.md` at the root of a submission to QOBLIB, with the AI disclosure that its policy asks for."""

import re
from pathlib import Path

from routefold.storage import write_atomically

AI_USES = ("none", "assisted", "generated")
_NAME, _SECTION = "README.md", "AI disclosure"
_MARK = "<!-- routefold report writes this file again. Delete this line to keep your own changes. -->"


def write_readme(folder: Path, facts: dict[str, object], ai: str | None, about_ai: dict[str, object]) -> str | None:
    """Returns a warning if the folder has a README of the submitter's own that needs seeing to. That one is kept."""
    if (path := folder / _NAME).exists() and not _is_ours(path):
        if ai is None and _SECTION.lower().encode() in path.read_bytes().lower():
            return None
        return f'{path} is your own and was not changed: see that its section "{_SECTION}" is there and is right'
    undeclared = "The submitter has not yet stated the use of AI."
    parts = [_MARK, "# A submission to QOBLIB", _listed(facts), f"## {_SECTION}", ai or undeclared, _listed(about_ai)]
    write_atomically(path, "\n\n".join(filter(None, parts)) + "\n")
    keys = f"submission.ai= with one of {', '.join(AI_USES)}"
    return None if ai else f"QOBLIB requires an {_SECTION} in the {_NAME}, which only you can give: add {keys}"


def remove_readmes(folder: Path) -> None:
    """Those that `write_readme` left in the folder and in those of its arms, and an arm's folder that is then empty."""
    for path in filter(_is_ours, [*folder.glob(_NAME), *folder.glob(f"*/{_NAME}")]):
        path.unlink()
        if not any(path.parent.iterdir()):
            path.parent.rmdir()


def _is_ours(path: Path) -> bool:
    return _MARK.encode() in path.read_bytes()


def _listed(facts: dict[str, object]) -> str:
    return "\n".join(f"- {name}: {_as_text(value)}" for name, value in facts.items() if value is not None)


def _as_text(value: object) -> str:
    """On one line, and with nothing that Markdown would take for markup. An underscore within a word is none."""
    return re.sub(r"[\\`*\[\]<>~$]|&(?=#?\w+;)|\b_|_\b", r"\\\g<0>", " ".join(str(value).split()))
