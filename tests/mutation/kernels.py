"""What mutation testing needs to see into compiled kernels, which coverage cannot."""

import ast
import functools
import importlib

# A cached function is hidden too: only the first test that needs it is seen to run it.
HIDDEN = {"kernel", "inlined", "cache", "functools.cache"}


def ways_in(mutant, source):
    """Give the kernels that hold a mutant or call it, and the lines of Python that call those."""
    uses, compiled = _index(source)
    if (mutant.path, mutant.function) not in compiled:
        return set(), []
    kernels, lines, waiting = set(), [], [mutant.function]
    while waiting:
        kernels.add(name := waiting.pop())
        for path, function, line in uses.get(name, ()):
            if (path, function) not in compiled:
                lines.append((path, line))
            elif function not in kernels:
                waiting.append(function)
    # A small function that is folded into kernels may also be called from Python.
    return kernels, lines + [(mutant.path, line) for line in mutant.lines]


def calling_by_name(kernels, tests, root):
    """Give the tests that call one of these kernels themselves, by way of no line of the source."""
    uses = _index(root / "tests")[0]
    callers = {(path, function) for name in kernels for path, function, _ in uses.get(name, ())}
    places = {test: test.partition("[")[0].split("::") for test in tests} if callers else {}
    return {
        test for test, (path, *names) in places.items() if (str(root / path), names[-1]) in callers
    }


def compile_afresh(kernels):
    """Keep these kernels out of the disk cache, which holds their code as it was before."""
    if not kernels:
        return
    importlib.import_module("numba").config.BOUNDSCHECK = True
    cache = importlib.import_module("seisflow._kernel_cache").ForgivingCache
    load = cache.load_overload
    cache.save_overload = lambda *_: None
    cache.load_overload = lambda self, *key: (
        None if self._py_func.__name__ in kernels else load(self, *key)
    )


@functools.cache
def _index(source):
    uses, compiled = {}, set()
    for path in source.rglob("*.py"):
        for function in ast.walk(ast.parse(path.read_text("utf-8"))):
            if not isinstance(function, ast.FunctionDef):
                continue
            if HIDDEN & set(map(ast.unparse, function.decorator_list)):
                compiled.add((str(path), function.name))
            for node in ast.walk(function):
                if name := getattr(node, "id", None) or getattr(node, "attr", None):
                    uses.setdefault(name, []).append((str(path), function.name, node.lineno))
    return uses, compiled
