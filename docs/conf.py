"""Sphinx's settings for `make docs`. The pages stay plain Markdown, so what only the site needs is added here."""

import pkgutil
import re
import shutil
from pathlib import Path

from docutils import nodes
from math_core import LatexToMathML
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import routefold

ROOT = Path(__file__).parents[1]
# The sidebar, as patterns of the names in docs/. A page that none of them matches fails the build.
NAVIGATION = {
    "Start": "concepts glossary commands python upgrading",
    "Tutorials": "tutorials/train tutorials/paper tutorials/*",
    "Bring data": "inputs fleets datasets",
    "Solve": "exchange refolding annealer hardware",
    "Learn": "training algorithms learning",
    "Experiment": "sweeps studies samplers clusters report tracking",
    "Results": "results/*",
    "Build on it": "extending architecture",
    "Reference": "reference/*",
}

project, release = "routefold", routefold.__version__
# The source folder is the repository, so that a relative link means the same here as on a forge.
root_doc, include_patterns = "README", ["README.md", "docs/**.md"]
exclude_patterns = [".*", "build", "outputs", "src", "tests"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions, myst_fence_as_directive, myst_heading_anchors = ["dollarmath"], ["math"], 4
default_role = "literal"  # docstrings put code between single backticks
autodoc_member_order, autodoc_typehints, autodoc_preserve_defaults = "bysource", "description", True
autodoc_typehints_description_target = "documented_params"
autodoc_inherit_docstrings = False  # or the hooks that we override would bring Lightning's long docstrings
toc_object_entries_show_parents = "hide"
html_theme, html_title, html_math_renderer = "furo", f"routefold {release}", "mathml"
html_static_path, html_css_files = ["site.css"], ["site.css"]
html_show_copyright = html_copy_source = False


def navigation() -> str:
    trees = []
    for caption, patterns in NAVIGATION.items():
        pages = [page for pattern in patterns.split() for page in sorted(ROOT.glob(f"docs/{pattern}.md"))]
        entries = "\n".join(page.relative_to(ROOT).as_posix() for page in dict.fromkeys(pages))
        trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n")
    return "".join(trees)


def docstrings() -> str:
    """The names that `routefold` exports, and then each function or class that the manual names by its full path."""
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/**/*.md"))
    paths = set(re.findall(r"\broutefold(?:\.\w+){2,}", manual))
    exported = [f"routefold.{name}" for name in sorted(routefold.__all__, key=str.swapcase)]
    offered = {}
    for name in (*exported, *sorted(paths)):
        thing = pkgutil.resolve_name(name)
        if callable(thing) and not thing.__module__.startswith("routefold.former"):
            offered.setdefault(thing, name)
    entries = [
        f".. autoclass:: {name}\n   :members:\n   :special-members: __call__"
        if isinstance(thing, type)
        else f".. autofunction:: {name}"
        for thing, name in offered.items()
    ]
    return "\n## Docstrings\n\n```{eval-rst}\n" + "\n\n".join(entries) + "\n```\n"


def prepare(app: Sphinx, page: str, source: list[str]) -> None:
    """Show a code block's `title=` as its caption, colour commands, and append what the site adds to two pages."""
    text = re.sub(r"^```(\w+) title=(\S+)$", r"```{code-block} \1\n:caption: \2\n", source[0], flags=re.MULTILINE)
    text = re.sub(r"^```console$", "```bash", text, flags=re.MULTILINE)
    source[0] = text + {root_doc: navigation, "docs/reference/python": docstrings}.get(page, str)()


def allow_plurals(app: Sphinx, kind: str, name: str, thing: object, options: object, lines: list[str]) -> None:
    """reStructuredText needs an escaped blank between a piece of code and the letter that follows it."""
    lines[:] = [re.sub(r"(`\w+`)s\b", r"\1\\ s", line) for line in lines]


def typeset(writer: HTML5Translator, node: nodes.Element) -> None:
    """Write a formula as MathML, which browsers draw without a script or a download."""
    is_block = isinstance(node, nodes.math_block)
    mathml = LatexToMathML().convert_with_local_state(node.astext(), displaystyle=is_block)
    writer.body.append(f'<div class="math">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
    app.connect("source-read", prepare)
    app.connect("autodoc-process-docstring", allow_plurals)
    app.connect("build-finished", add_front_page)
