"""The shape of the package, as docs/development.md describes it."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

from tests.support import ROOT

LAYERS = ["xlsx", "quantities", "calc", "risk", "study", "report", "register", "run", "addin", "cli"]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.glob("silxl/*/**/*.py")
}


def imports(path):
    """The package's modules that a file imports anywhere, if only for type checking."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module:
            for name in node.names:
                inner = f"{node.module}.{name.name}"
                yield from [module for module in (inner, node.module) if module in MODULES][:1]


IMPORTS = {module: set(imports(path)) for module, path in MODULES.items()}


def test_imports_point_one_way():
    def layer(module):
        return LAYERS.index(module.split(".")[1])

    assert [(one, other) for one in IMPORTS for other in IMPORTS[one] if layer(other) > layer(one)] == []


def test_no_imports_form_a_circle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(MODULES)


def test_no_folder_holds_more_than_sixteen_modules():
    sizes = Counter(path.parent for path in MODULES.values())
    assert {folder: size for folder, size in sizes.items() if size > 16} == {}


def test_no_pattern_repeats_a_group_possessively():
    """Python before 3.11.5 matches too much with one. An atomic group does the same job."""
    assert [name for name, path in MODULES.items() if re.search(rb"[^\\]\)[*+?]\+", path.read_bytes())] == []
