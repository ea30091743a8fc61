"""What `sf.propagate` asks of a result whose errors it is to carry."""

from typing import Any, Protocol, runtime_checkable

import numpy as np

__all__ = ["Drawable"]


@runtime_checkable
class Drawable(Protocol):
    """A result that can be drawn at random from its errors, with their correlations."""

    def draw(self, rng: np.random.Generator) -> Any:
        """Give one value that the result might have had, as a function would take it.

        Parameters
        ----------
        rng
            The only source of random numbers, so that a seed repeats the draws.
        """
