"""The rules of docs/architecture.md that import-linter cannot hold: size, names and docstrings."""

import ast
import inspect
import re
import runpy
from collections import defaultdict
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "pipeline" / "platecal"
MAX_MODULES = 12
API = runpy.run_path(str(ROOT / "scripts" / "public_api.py"))
PUBLIC = API["entry_points"]() | API["result_classes"]()


@cache
def definitions():
    """(module, node) for each top-level function and class with no leading underscore."""
    found = []
    for path in sorted(PACKAGE.rglob("*.py")):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        found += [(module, node) for node in public_nodes(ast.parse(path.read_bytes()))]
    return found


def public_nodes(parent):
    nodes = [each for each in parent.body if isinstance(each, ast.FunctionDef | ast.ClassDef)]
    # Of a function's overloads, the last is the one that runs.
    return {node.name: node for node in nodes if not node.name.startswith("_")}.values()


def section(docstring, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", docstring, re.M | re.S)
    return found[1] if found else ""


def described(text):
    """The names that head the items of a numpy-style section."""
    headings = re.findall(r"^([^\s:][^:\n]*)", text, re.M)
    return {name for heading in headings for name in re.findall(r"\w+", heading)}


def test_no_folder_is_crowded():
    folders = {path.parent for path in PACKAGE.rglob("*.py")} - {PACKAGE / "cli"}
    sizes = {str(each.relative_to(PACKAGE)): len([*each.glob("[!_]*.py")]) for each in folders}
    assert {folder: size for folder, size in sizes.items() if size > MAX_MODULES} == {}


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for module, node in definitions():
        if isinstance(node, ast.ClassDef):
            homes[node.name].append(module)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def class_tests(base):
    """The module of each `isinstance` or `issubclass` that names a subclass of `base`."""
    classes = [node for _, node in definitions() if isinstance(node, ast.ClassDef)]
    family = [base]
    for name in family:
        family += [each.name for each in classes if name in map(ast.unparse, each.bases)]
    pattern = rf"(?:isinstance|issubclass)\(.*,.*\b(?:{'|'.join(family[1:])})\b"
    return [
        path.relative_to(PACKAGE).as_posix()
        for path in sorted(PACKAGE.rglob("*.py"))
        for _ in re.findall(pattern, path.read_text(encoding="utf-8"))
    ]


def test_only_its_own_package_asks_for_the_class_of_a_correlation():
    assert {name.partition("/")[0] for name in class_tests("Correlation")} <= {"correlations"}


def test_the_type_of_an_exchanger_is_tested_in_one_place():
    assert class_tests("Exchanger") == ["exchangers/duty/plate_pack.py"]


def test_every_function_and_class_has_a_docstring():
    bare = [
        f"{module}.{node.name}" for module, node in definitions() if not ast.get_docstring(node)
    ]
    assert not bare, " ".join(bare)


def test_every_method_has_or_inherits_a_docstring():
    bare = []
    for module, node in definitions():
        for method in public_nodes(node) if isinstance(node, ast.ClassDef) else ():
            if not ast.get_docstring(method):
                bases = getattr(import_module(module), node.name).__mro__[1:]
                if not any(hasattr(base, method.name) for base in bases):
                    bare.append(f"{module}.{node.name}.{method.name}")
    assert not bare, " ".join(bare)


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_a_public_function_states_its_parameters_its_result_and_an_example(name):
    docstring, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    assert set(signature.parameters) - described(section(docstring, "Parameters")) == set()
    assert section(docstring, "Returns") or signature.return_annotation is None
    assert ">>>" in section(docstring, "Examples")


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isclass(PUBLIC[name])])
def test_a_public_class_states_its_fields_and_an_example(name):
    kind, docstring = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    stated = described(section(docstring, "Attributes") + section(docstring, "Parameters"))
    assert set(API["field_names"](kind)) - stated == set()
    assert ">>>" in section(docstring, "Examples") or issubclass(kind, Exception)
