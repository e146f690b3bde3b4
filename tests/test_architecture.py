import ast
from pathlib import Path

import pytest

import workbench as wb

PACKAGE = Path(wb.__file__).parent


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_imports_go_one_way():
    for path in PACKAGE.rglob("*.py"):
        folder = path.relative_to(PACKAGE).parts[0]
        for name in imports(path):
            top, second, *_ = [*name.split("."), ""]
            assert top not in ("highspy", "pyscipopt") or folder == "solvers", path
            assert top != "workbench" or second not in wb.PROBLEMS or second == folder, path


@pytest.mark.parametrize("problem", wb.PROBLEMS)
def test_a_checker_shares_no_code_with_the_models(problem):
    for name in imports(PACKAGE / problem / "check.py"):
        assert not name.startswith(("cvxpy", "numba", "workbench.solvers"))
        assert not name.startswith(f"workbench.{problem}.") or name.endswith(".instance")
