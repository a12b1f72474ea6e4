"""What `lint-imports` cannot see."""

import ast
from pathlib import Path

import poblrm
import poblrm_gui
from poblrm.methods.registry import METHODS

ENGINE = Path(poblrm.__file__).parent
FOLDERS = [key.replace("-", "_") for key in METHODS]


def names_a_method(node):
    if isinstance(node, ast.ImportFrom):
        return (node.module or "").startswith(tuple(f"poblrm.methods.{name}." for name in FOLDERS))
    if isinstance(node, ast.Compare):
        constants = (each for each in ast.walk(node) if isinstance(each, ast.Constant))
        return any(each.value in METHODS for each in constants)
    return getattr(node, "id", None) in {method.__name__ for method in METHODS.values()}


def test_outside_its_folder_only_the_registry_names_a_method():
    own = [ENGINE / "methods" / name for name in FOLDERS]
    naming = [
        path.relative_to(root).as_posix()
        for root in (ENGINE, Path(poblrm_gui.__file__).parent)
        for path in root.rglob("*.py")
        if not any(map(path.is_relative_to, own))
        and any(map(names_a_method, ast.walk(ast.parse(path.read_bytes()))))
    ]
    assert naming == ["methods/registry.py"]
