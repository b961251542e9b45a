"""A job's flat config, as a dashboard or a name should show it."""

from typing import Any

from routefold.runs.folder import flatten


def nested(flat: dict[str, Any]) -> dict[str, Any]:
    """A key below one that has a value keeps its dots, as `option.algorithm.stages.first` does."""
    tree: dict[str, Any] = {}
    for key, value in flat.items():
        words, node, depth = key.split("."), tree, 1
        while depth < len(words) and ".".join(words[:depth]) not in flat:
            node, depth = node.setdefault(words[depth - 1], {}), depth + 1
        node[".".join(words[depth - 1 :])] = dict(value) if isinstance(value, dict) else value
    return tree


def without_copies(flat: dict[str, Any]) -> dict[str, Any]:
    """Each setting once, under the key that sets it.

    Resolving the config copies `scorer` to `solver.scorer`, `threads` to `solver.threads` and so on. The logger's own
    settings go too, and so do the labels and the stages that the solver does not read.
    """
    top = nested({key: value for key, value in flat.items() if key.partition(".")[0] != "arm_labels"})
    parts = [value for value in top.values() if isinstance(value, dict) and value]

    def pruned(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        return {key: pruned(value) for key, value in node.items() if value not in parts}

    unread = {group for group, option in top.get("option", {}).items() if option is None}
    kept = {key: pruned(value) for key, value in top.items() if key != "logger" and key not in unread}
    if isinstance(solver := kept.get("solver"), dict):
        kept["solver"] = {key: value for key, value in solver.items() if key not in top or top[key] != value}
    return flatten(kept)
