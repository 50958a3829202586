"""Check that imports run one way, in both languages: down the layers, and never in a circle."""

import ast
import graphlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# From the bottom up. A module may import from its own folder, and from earlier lines.
PYTHON = """
    errors
    config
    terms
    limits
    storage sql
    service
    owl
    manchester
    explanation reading
    sparql
    dig
    loading saving
    api server
    cli
    __init__ __main__
"""
PROLOG = """
    support tuples parts
    logic jobs
    sql runtime
    kb stage_one absorption
    compiler search horn
    tableau
    hierarchy
    engine
    planner
    retrieve claims
    router
    api
"""

Graph = dict[str, set[str]]
"""The modules that each one imports. A module is its path, without the suffix."""

_DIRECTIVE = re.compile(r"^:- (?:use_module|reexport|ensure_loaded)\('?([\w./]+)'?[,)]", re.M)
_QUALIFIED = re.compile(r"(?<![\w'%./])([a-z]\w*):[a-z]\w*")


def python_imports(package: Path) -> Graph:
    paths = {_name(path, package): path for path in package.rglob("*.py")}

    def imported(path: Path) -> Iterator[str]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                targets = [f"{node.module}.{alias.name}" for alias in node.names]
            else:
                targets = [alias.name for alias in node.names] if type(node) is ast.Import else []
            for top, *parts in (target.split(".") for target in targets):
                whole, parent = "/".join(parts), "/".join(parts[:-1])
                choices = (whole, f"{whole}/__init__", parent, f"{parent}/__init__".lstrip("/"))
                if top == package.name:
                    yield next(name for name in choices if name in paths)

    # A package's own __init__ gathers its modules, which may name the package in turn.
    return {
        name: set(imported(path)) - {name, f"{name.rpartition('/')[0]}/__init__"}
        for name, path in paths.items()
    }


def prolog_imports(folder: Path) -> Graph:
    """A call with a module's name before it counts as an import."""
    texts = {_name(path, folder): path.read_text(encoding="utf-8") for path in folder.rglob("*.pl")}
    by_module = {name.rpartition("/")[2]: name for name in texts}
    graph = {}
    for name, text in texts.items():
        code = re.sub(r"(?s)/\*.*?\*/|%[^\n]*", "", text)
        files = (os.path.join(os.path.dirname(name), path) for path in _DIRECTIVE.findall(code))
        called = {by_module[module] for module in _QUALIFIED.findall(code) if module in by_module}
        graph[name] = (set(map(os.path.normpath, files)) | called) - {name}
    return graph


def _name(path: Path, root: Path) -> str:
    return path.relative_to(root).with_suffix("").as_posix()


def faults(graph: Graph, layers: str) -> Iterator[str]:
    lines = layers.strip().splitlines()
    height = {folder: number for number, line in enumerate(lines) for folder in line.split()}
    for module, imports in sorted(graph.items()):
        folder = module.partition("/")[0]
        if folder not in height:
            yield f"{folder} is in no layer"
            continue
        for other in sorted(imports):
            below = other.partition("/")[0]
            if below != folder and height.get(below, -1) >= height[folder]:
                yield f"{module} imports {other}, which is not below it"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield f"these import each other: {', '.join(error.args[1][1:])}"


def main() -> int:
    prolog = prolog_imports(ROOT / "prolog")
    found = [*faults(python_imports(ROOT / "digserver"), PYTHON), *faults(prolog, PROLOG)]
    stems = [name.rpartition("/")[2] for name in prolog]
    found += [f"two files are named {stem}.pl" for stem in set(stems) if stems.count(stem) > 1]
    print(*found or ["The layers are in order"], sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
