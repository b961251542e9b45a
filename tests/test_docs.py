"""Runs the examples in the docs: `bash` and `python` blocks. Blocks with a title are files that those need."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from routefold.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(b[0] in ("bash", "python") for b in blocks(page))], ids=name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """In this process where that tests the same, since starting Python and importing torch is most of the time."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    monkeypatch.chdir(tmp_path)
    has_modules = any(title.endswith(".py") for _, title, _ in blocks(page))
    for language, title, text in blocks(page):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(text, encoding="utf-8")
        elif language == "python" and not has_modules:
            exec(compile(text, str(page), "exec"), {"__name__": "__main__"})
        elif language == "bash" and page.name != "README.md" and (commands := plain_commands(text)):
            for words in commands:
                assert main(words) == 0, words
        elif language in ("bash", "python"):
            command = ["bash", "-e"] if language == "bash" else [sys.executable]
            done = subprocess.run([*command, "-c", text], capture_output=True, text=True)
            assert done.returncode == 0, text + done.stdout + done.stderr


def plain_commands(text):
    """The arguments of each line, if all are routefold commands that ask nothing of the shell."""
    text = text.replace("\\\n", "")
    lines = [words for line in text.splitlines() if (words := shlex.split(line, comments=True))]
    unquoted = re.sub(r"""'[^']*'|"[^"$`]*"|#.*""", "", text)
    if re.search(r"[|&;<>$`*(){}]|--help|--cfg|--info", unquoted) or any(words[0] != "routefold" for words in lines):
        return None
    return [words[1:] for words in lines]


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_long_examples_compose_and_links_lead_somewhere(page, cli):
    """`console` blocks hold commands that are slow, or need a download or an account."""
    lines = "".join(text for language, _, text in blocks(page) if language == "console").replace("\\\n", "")
    for words in (shlex.split(line, comments=True) for line in lines.splitlines()):
        if words[:1] == ["routefold"] and not {"--multirun", "-m"} & set(words):
            assert cli(" ".join([*words[1:], "--cfg", "job"]))[0] == 0, words
        if words[:1] == ["python"]:
            assert (ROOT / words[1]).exists()
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
