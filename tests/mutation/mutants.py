"""Small wrong edits to the formulas of a source file."""

import ast
import copy
from pathlib import Path
from typing import NamedTuple

OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.USub: ast.UAdd,
    ast.Invert: ast.UAdd,
}
# Comparisons are reversed. Moving a bound (< to <=) would change nothing on real numbers.
COMPARISONS = {
    ast.Lt: ast.Gt,
    ast.LtE: ast.GtE,
    ast.Gt: ast.Lt,
    ast.GtE: ast.LtE,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
PAIRS = [("sin", "cos"), ("min", "max"), ("minimum", "maximum"), ("real", "imag"), ("any", "all")]
NAMES = {**dict(PAIRS), **{second: first for first, second in PAIRS}}


class Mutant(NamedTuple):
    path: str
    node: int
    function: str
    lines: range
    change: str


def mutants_of(path):
    """List every mutant in the function bodies of a file, outside annotations and messages."""
    tree = ast.parse(path.read_text("utf-8"))
    statements, owners = {}, {}
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef):
            for statement in function.body:
                for node, holder in _within(statement, statement):
                    statements[node] = holder
                    owners.setdefault(node, function.name)
    return [
        Mutant(
            str(path),
            number,
            owners[node],
            range(statements[node].lineno, node.end_lineno + 1),
            f"{path.parent.name}/{path.name}:{node.lineno}: {_text(node)}  ->  {_text(changed)}",
        )
        for number, node in enumerate(ast.walk(tree))
        if node in statements and _change(changed := copy.copy(node))
    ]


def mutated_code(mutant):
    """Compile a file with one mutant applied."""
    tree = ast.parse(Path(mutant.path).read_text("utf-8"))
    _change(list(ast.walk(tree))[mutant.node])
    return compile(tree, mutant.path, "exec")


def _within(node, statement):
    if isinstance(node, ast.Raise | ast.JoinedStr | ast.arguments):
        return
    if isinstance(node, ast.keyword) and node.arg == "axis" and ast.unparse(node.value) == "-1":
        return  # On trace x time arrays, +1 is the same axis.
    statement = node if isinstance(node, ast.stmt) else statement
    yield node, statement
    annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield from _within(child, statement)


def _is_guard(node):
    """Tell a number that only guards against rounding, whose size and sign cannot matter."""
    return isinstance(node, ast.Constant) and type(node.value) is float and 0 < node.value <= 1e-6


def _change(node):
    match node:
        case ast.Constant() if _is_guard(node):
            return False
        case ast.BinOp(op=ast.Add() | ast.Sub(), right=right) if _is_guard(right):
            return False
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp() | ast.UnaryOp():
            if type(node.op) not in OPERATORS:
                return False
            node.op = OPERATORS[type(node.op)]()
        case ast.Compare(ops=[first, *rest]) if type(first) in COMPARISONS:
            node.ops = [COMPARISONS[type(first)](), *rest]
        case ast.Constant(value=value) if type(value) in (int, float, complex):
            node.value = 2 * value if value else value + 1
        case ast.Attribute(attr=name) if name in NAMES:
            node.attr = NAMES[name]
        case _:
            return False
    return True


def _text(node):
    return ast.unparse(node)[:70]
