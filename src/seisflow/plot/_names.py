"""The decorator of every plot, which keeps matplotlib from reading users' names as mathematics."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.category import StrCategoryLocator
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from seisflow.records import node

Parameters = ParamSpec("Parameters")
Drawn = TypeVar("Drawn")


def plotting(function: Callable[Parameters, Drawn]) -> Callable[Parameters, Drawn]:
    """Make a plot a node, whose names are drawn as typed and not as mathematics."""

    @functools.wraps(function)
    def drawing(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Drawn:
        theirs = {
            (id(text), text.get_text())
            for given in (kwargs.get("ax"), kwargs.get("axes"))
            for text in _names_near(given)
        }
        drawn = function(*args, **kwargs)
        for text in _names_near(drawn):
            if (id(text), text.get_text()) not in theirs:
                text.set_parse_math(False)
        return drawn

    return node(drawing)


def _names_near(drawn: object) -> list[Text]:
    """List the texts with a dollar sign in the figure of what was drawn, but for numbers."""
    artists = (
        [drawn]
        if not isinstance(drawn, list | tuple | np.ndarray)
        else list(getattr(drawn, "flat", drawn))
    )
    artist = next((item for item in artists if isinstance(item, Artist)), None)
    figure: Any = None if artist is None else artist.figure
    if figure is None:
        return []
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    for ax in figure.axes:
        texts += [child for child in ax.get_children() if isinstance(child, Text)]
        texts += [] if ax.get_legend() is None else ax.get_legend().get_texts()
        for axis in (ax.xaxis, ax.yaxis):
            named = isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator)
            texts += [axis.label, *(axis.get_ticklabels() if named else ())]
    return [
        text for text in texts if "$" in text.get_text() and "mathdefault" not in text.get_text()
    ]
