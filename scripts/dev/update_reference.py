"""Brings docs/reference/keys.md up to date with conf/: python scripts/dev/update_reference.py

Keys and defaults come from the YAML files. A meaning is written on the page, and kept.
A new key starts with its comment as its meaning.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from routefold.runs.resuming import flatten

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "reference" / "keys.md"
TOP = "Top-level keys"
# Their files only set the keys of others.
OVERLAYS = ("method", "debug", "hparams_search")
NOT_LISTED = re.compile(r"(^|\.)_\w+_$|^(defaults|command|hydra|built_in)(\.|$)")
FIRST = (TOP, "solver", "scorer", "coarsening", "encoding", "penalty", "sampler", "dataset", "logger", "method")


def entries() -> Iterator[tuple[str, str, str | None, str, str]]:
    """The section, name, default (None for an option), source and comment of each key and option."""
    for path in sorted((ROOT / "conf").glob("*.yaml")) + sorted((ROOT / "conf").glob("*/*.yaml")):
        group = "" if path.parent.name == "conf" else path.parent.name
        text = path.read_text(encoding="utf-8")
        if group and group != "experiment":
            yield group, f"{group}={path.stem}", None, "", " ".join(re.findall(r"^# (?!@)(.*)", text, re.M)[:1])
        if group in ("experiment", *OVERLAYS):
            continue
        content: Any = OmegaConf.to_container(OmegaConf.create(text))
        is_global = not group or "@package _global_" in text
        content.pop("defaults", None)
        for key, value in flatten(content if is_global else {group: content}).items():
            is_copy = value in (form % key.rpartition(".")[2] for form in ("${%s}", "${oc.select:%s,null}"))
            if NOT_LISTED.search(key) or is_copy or key == group:
                continue
            section = key.partition(".")[0] if group and "." in key else TOP
            source = path.stem if section == group or not group else f"{group}={path.stem}"
            *_, parent, leaf = map(re.escape, f".{key}".split("."))
            below = re.split(rf"(?m)^\s*{parent}:", text, maxsplit=1)[-1]
            comment = re.search(rf"^\s*{leaf}:.*? # (.*)", below, re.M)
            yield section, key, shown(value), source, comment[1] if comment else ""


def shown(value: Any) -> str:
    text = f"{value:g}" if isinstance(value, float) else json.dumps(value).replace('"', "")
    return "needed" if value == "???" else "in its file" if len(text) > 60 else f"`{text}`"


def updated(page: str) -> str:
    meanings = dict(re.findall(r"^\| `(\S+)` \|.*\| (.+) \|$", page, re.M))
    sections: dict[str, dict[str, Any]] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for section, name, default, source, comment in entries():
        sections[section][name][default].append(source)
        meanings[name] = meanings.get(name) or comment
    parts = [page.partition("\n## ")[0]]
    for section in sorted(sections, key=lambda name: (FIRST.index(name) if name in FIRST else len(FIRST), name)):
        options = [f"| `{name}` | | {meanings[name]} |\n" for name, found in sections[section].items() if None in found]
        keys = [
            f"| `{name}` | {defaults_text(found)} | {meanings[name]} |\n"
            for name, found in sections[section].items()
            if None not in found
        ]
        parts.append(f"## {section}\n\n| name | default | meaning |\n|---|---|---|\n{''.join(options + keys)}")
    return "\n".join(parts)


def defaults_text(found: dict[str, list[str]]) -> str:
    """Each default, with the commands or options that have it. A shared file's name starts with an underscore."""
    return "; ".join(
        default if sources[0].startswith("_") else f"{default} ({', '.join(sources)})"
        for default, sources in found.items()
    )


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
