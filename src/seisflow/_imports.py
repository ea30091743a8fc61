"""Imports that are put off until first use, which may come from several threads at once."""

import importlib
import sys
import threading
import traceback
from types import ModuleType

_turn = threading.RLock()


def import_in_turn(name: str) -> ModuleType:
    """Import a module while no other thread imports one through here.

    Python locks a module before its package. So two threads that enter one package by different
    modules can each hold what the other needs, and Python then gives one a half-built module.
    """
    if _inside_own_import():
        return importlib.import_module(name)
    with _turn:
        return importlib.import_module(name)


def _inside_own_import() -> bool:
    """Tell whether this thread holds a module that the thread whose turn it is may wait for."""
    return any(
        frame.f_code.co_name == "<module>"
        and frame.f_globals.get("__name__", "").startswith("seisflow.")
        for frame, _ in traceback.walk_stack(sys._getframe())
    )
