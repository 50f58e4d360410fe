"""No private name crosses a package, and nothing above the results reads their store."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SOURCE = ("api", "app", "core", "widgets")
DOCUMENTED = {"_replace", "_asdict", "_fields", "_make", "_exit"}
"""Public names of the standard library: those of named tuples, and `os._exit`."""


@pytest.fixture(scope="module")
def source():
    paths = [path for folder in SOURCE for path in sorted((ROOT / folder).rglob("*.py"))]
    return {path.relative_to(ROOT): ast.parse(path.read_text("utf-8")) for path in paths}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in DOCUMENTED


def is_own(node):
    return ast.unparse(node.value) in ("self", "cls", "super()")


def defined_in(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and is_own(node):
            yield node.attr


def crossings(trees):
    """Each private name that is imported from another folder, or read where its folder has none."""
    defined = defaultdict(set)
    for path, tree in trees.items():
        defined[path.parent].update(defined_in(tree))
    found = []
    for path, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module:
                module = Path(*node.module.split(".")[1:])
                if path.parent not in (module, module.parent):
                    found += [(path, each.name) for each in node.names if is_private(each.name)]
        read = [node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
        foreign = [name for name in read if name not in defined[path.parent]]
        found += [(path, name) for name in foreign if is_private(name)]
    return [f"{path.as_posix()}: {name}" for path, name in found]


def test_no_private_name_crosses_a_package(source):
    assert crossings(source) == []


def test_a_crossing_would_be_seen():
    texts = {
        "core/a/owner.py": "class Owner:\n    def __init__(self):\n        self._kept = 1",
        "core/a/friend.py": "from plastica.core.a.owner import _helper\nowner._kept",
        "core/b/other.py": "from plastica.core.a.owner import _helper\nowner._kept",
    }
    trees = {Path(name): ast.parse(text) for name, text in texts.items()}
    assert crossings(trees) == ["core/b/other.py: _helper", "core/b/other.py: _kept"]


def test_views_read_a_run_through_its_facade(source):
    found = []
    for path, tree in source.items():
        if not path.as_posix().startswith(("app", "widgets", "core/exchange")):
            continue
        for node in ast.walk(tree):
            imports = isinstance(node, ast.ImportFrom) and "results.store.reader" in (
                node.module or ""
            )
            reaches = isinstance(node, ast.Attribute) and node.attr == "store"
            if imports or reaches:
                found.append(f"{path.as_posix()}:{node.lineno}")
    assert found == []
