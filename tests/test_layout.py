"""The parts of the layout that import-linter cannot hold."""

import ast
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "src" / "seisflow"


def imports_across_packages():
    for path in SOURCE.rglob("*.py"):
        package = path.relative_to(SOURCE).parts[0]
        for statement in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(statement, ast.ImportFrom):
                library, other, *_ = [*statement.module.split("."), package]
                if library == "seisflow" and other != package:
                    yield from ((statement.module, name.name) for name in statement.names)


def test_no_underscored_name_crosses_packages():
    assert not [pair for pair in imports_across_packages() if pair[1].startswith("_")]


def test_the_shared_private_modules_are_few_and_are_those_listed():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]
    (allowed,) = (c["ignore_imports"] for c in contracts["contracts"] if "ignore_imports" in c)
    listed = {rule.split(" -> ")[1] for rule in allowed} - {"seisflow", "seisflow.*"}
    used = {module for module, _ in imports_across_packages() if "._" in module.partition(".")[2]}
    assert listed == used
    assert len(listed) <= 45


def test_no_folder_has_more_than_30_modules():
    folders = {path.parent for path in SOURCE.rglob("*.py")}
    assert not [folder for folder in folders if len(list(folder.glob("*.py"))) > 30]
