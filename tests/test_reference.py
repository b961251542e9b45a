"""The reference pages against the configs and the exports, and the notebook."""

import inspect
import re
import runpy
import sys
from pathlib import Path

import nbclient
import nbformat

import routefold
from routefold.runs import rows

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "docs" / "reference"


def test_every_key_is_listed_with_its_default_and_a_meaning():
    page = (REFERENCE / "keys.md").read_text(encoding="utf-8")
    updated = runpy.run_path(str(ROOT / "scripts" / "dev" / "update_reference.py"))["updated"]
    assert page == updated(page), "run python scripts/dev/update_reference.py"
    assert re.findall(r"^\| (\S+) .*\|  \|$", page, re.MULTILINE) == []


def test_every_export_is_listed_with_its_arguments():
    page = (REFERENCE / "python.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `routefold\.(\w+)(?:\((.*?)\))?` \|", page, re.MULTILINE))
    assert sorted(listed) == sorted(dir(routefold))
    for name in (name for name in routefold.__all__ if inspect.isfunction(getattr(routefold, name))):
        named = re.findall(r"(?:^|, )\**(\w+)", listed[name])
        assert named == list(inspect.signature(getattr(routefold, name)).parameters), name


def test_every_field_that_all_rows_have_is_listed():
    page = (REFERENCE / "results.md").read_text(encoding="utf-8")
    assert [field for field in rows.blank() if f"`{field}`" not in page] == []


def test_the_notebook_runs_and_draws(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 2
