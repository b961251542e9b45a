"""A contract for import-linter, whose `acyclic_siblings` takes each of a package's own files on its own."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, fields, output


class AcyclicFolders(Contract):
    """In each package below `root`, no folders import each other, with the package's own files as one folder."""

    root = fields.StringField()

    def check(self, graph: ImportGraph, verbose: bool) -> ContractCheck:
        packages = {name for name in graph.find_descendants(self.root) if graph.find_children(name)}
        circles = [circle for package in sorted(packages) if (circle := _circle(graph, package, packages))]
        return ContractCheck(kept=not circles, metadata={"circles": circles})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for circle in check.metadata["circles"]:
            output.print_error("A circle of folders:\n" + "\n".join(f"    {line}" for line in circle))


def _circle(graph: ImportGraph, package: str, packages: set[str]) -> list[str]:
    """An import for each step of a circle, or none."""
    folders = dict.fromkeys([package, *graph.find_descendants(package)], package)
    for child in graph.find_children(package) & packages:
        folders |= dict.fromkeys([child, *graph.find_descendants(child)], child)
    imports: dict[str, dict[str, str]] = defaultdict(dict)
    for module, folder in folders.items():
        for imported in graph.find_modules_directly_imported_by(module):
            if folders.get(imported, folder) != folder:
                imports[folder][folders[imported]] = f"{module} -> {imported}"
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        return [imports[folder][following] for folder, following in pairwise(circle)]
    return []
