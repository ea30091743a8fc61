"""Noticing a curve whose values cannot be in the unit that its file gives."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from seisflow.errors._warnings import warn
from seisflow.records import Log, Role, Well
from seisflow.units import as_unit

__all__: list[str] = []

_FEWEST = 10
# For each role and unit: the medians that are usual in another unit, and which unit that is.
_MISLABELLED: dict[Role, dict[str, tuple[float, float, str]]] = {
    "density": {"g/cm**3": (900, 5300, "kg/m**3"), "kg/m**3": (0.9, 5.3, "g/cm**3")},
    "p_sonic": {
        "us/ft": (240, 700, "us/m"),
        "us/m": (40, 125, "us/ft"),
        "m/s": (1, 8.5, "km/s"),
        "km/s": (1000, 8500, "m/s"),
    },
    "s_sonic": {"us/m": (70, 200, "us/ft"), "m/s": (0.3, 5, "km/s"), "km/s": (300, 5000, "m/s")},
    "caliper": {"inch": (90, 900, "mm"), "mm": (3, 36, "inch")},
}
_POROSITY = re.compile(
    r"([nd]?phi[etnd]?|[nd]?por[oet]?|porosity|tnph|neu|s[wo][te]?)(?![a-z])", re.I
)


def report_contradicted_units(source: str, well: Well, stated: Collection[str]) -> None:
    """Warn once of all such curves, but for those whose unit the caller has `stated`."""
    suspects = {log.name: (log, unit) for log, unit in _suspects(well) if log.name not in stated}
    if suspects:
        found = "; ".join(
            f"{name} is about {_typical(log):.3g} {log.unit_label}"
            for name, (log, _) in suspects.items()
        )
        units = {name: unit for name, (_, unit) in suspects.items()}
        warn(
            f"{source}: {found}. That is far likelier in another unit, but the file's was kept. "
            f"If it is wrong, pass units={units!r}."
        )


def _suspects(well: Well) -> Iterator[tuple[Log, str]]:
    for role, units in _MISLABELLED.items():
        for log in well.candidates(role):
            for unit, (low, high, other) in units.items():
                if log.values.units == as_unit(unit) and low <= _typical(log) <= high:
                    yield log, other
    porosities = {
        log.name for role in ("neutron", "density_porosity") for log in well.candidates(role)
    }
    for log in well.logs:
        if (
            log.unit_known
            and log.unit_label
            and (log.name in porosities or _POROSITY.match(log.name))
        ):
            if (
                log.values.units == as_unit("percent")
                and 0.02 < _typical(log) <= _typical(log, 0.99) <= 1
            ):
                yield log, ""
            is_fraction = log.values.units == as_unit("") and "api" not in log.unit_label.lower()
            if is_fraction and 1.5 < _typical(log) <= 100:
                yield log, "%"


def _typical(log: Log, quantile: float = 0.5) -> float:
    values = log.values.magnitude
    known = values[np.isfinite(values)]
    if known.size < _FEWEST:
        return np.nan
    return float(np.quantile(known[:: known.size // 5000 + 1], quantile, method="lower"))
