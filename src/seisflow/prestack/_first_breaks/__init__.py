"""First breaks on land shots, where the first wave is far from the strongest."""

from seisflow.prestack._first_breaks.picking import pick_first_breaks

__all__ = ["pick_first_breaks"]
