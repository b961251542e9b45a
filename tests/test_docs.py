"""Runs the examples in the docs: `bash` and `python` blocks. Blocks with a title are files that those need."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(b[0] in ("bash", "python") for b in blocks(page))], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    for language, title, text in blocks(page):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(text, encoding="utf-8")
        elif language in ("bash", "python"):
            command = ["bash", "-e"] if language == "bash" else [sys.executable]
            done = subprocess.run([*command, "-c", text], cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, text + done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_long_examples_compose_and_links_lead_somewhere(page, cli):
    """`console` blocks hold commands that are slow, or need a download or an account."""
    lines = "".join(text for language, _, text in blocks(page) if language == "console").replace("\\\n", "")
    for words in (shlex.split(line, comments=True) for line in lines.splitlines()):
        if words[:1] == ["routefold"] and "--multirun" not in words:
            assert cli(" ".join([*words[1:], "--cfg", "job"]))[0] == 0, words
        if words[:1] == ["python"]:
            assert (ROOT / words[1]).exists()
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
