"""A well: its logs on one index, its tops, and where it is."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, Self, get_args

import attrs
import numpy as np
from numpy.typing import NDArray
from returns.maybe import Maybe

from seisflow.errors import AmbiguityError, InputError, NotFoundError
from seisflow.errors._checks import check_choice, not_found
from seisflow.records._borehole import _depths, _heights
from seisflow.records._deviation import Deviation, WellPath
from seisflow.records._domains import (
    Domain,
    describe_axis,
    domain_kind,
    rows_between,
)
from seisflow.records._frozen import FrozenMap, Record
from seisflow.records._gaps import missing_samples, unlogged
from seisflow.records._log import Log, new_index
from seisflow.records._node import checked
from seisflow.records._pairing import same_index
from seisflow.records._roles import Role, contenders, rank
from seisflow.records._time_depth import TimeDepth
from seisflow.units import (
    LENGTH,
    Quantity,
    QuantityLike,
    UnitLike,
    as_quantity,
    convert,
    to_si,
    to_si_scalar,
)

__all__ = ["HeaderItem", "Well"]


@attrs.frozen
class HeaderItem(Record):
    """One line of a well file's header, as text."""

    section: str
    mnemonic: str
    value: str = ""
    unit: str = ""
    description: str = ""


@attrs.frozen(init=False)
class Well(Record):
    """Logs that share one index, with what else is known of the hole.

    ``well["DT"]`` is a log by name, in any letter case, and ``well.curve("p_sonic")`` is one by
    role. Iterating gives the names.

    Parameters
    ----------
    name
        The well's name.
    logs
        The curves, with distinct names.
    tops
        Formation tops by name, on the same axis as the logs.
    roles
        The curve to use for a role, where the automatic choice is unsure or wrong.
    deviation
        The survey. Without one the hole is vertical.
    elevation
        Height above the seismic datum of the point where measured depth is zero. To give
        heights above sea level, use `with_heights`.
    water_depth
        Depth of the sea bed below sea level, for a well offshore.
    easting, northing
        Map position of the wellhead.
    text_logs
        Curves of text, such as lithology: one string for each sample.
    header
        The header lines of the file that the well came from.
    sections
        That file's other sections, as text by title.
    datum_elevation
        Height of the seismic datum above sea level. By default the two are one.
    ground_elevation
        Height of the ground above sea level, for a well on land.
    """

    name: str
    logs: tuple[Log, ...]
    tops: FrozenMap[Quantity]
    roles: FrozenMap[str]
    deviation: Deviation | None
    elevation: Quantity | None
    water_depth: Quantity | None
    easting: Quantity | None
    northing: Quantity | None
    text_logs: FrozenMap[np.typing.NDArray[np.str_]]
    header: tuple[HeaderItem, ...] = attrs.field(eq=False)
    sections: FrozenMap[str] = attrs.field(eq=False)
    datum_elevation: Quantity | None = attrs.field(default=None, kw_only=True)
    ground_elevation: Quantity | None = attrs.field(default=None, kw_only=True)

    def __init__(
        self,
        name: str,
        *,
        logs: Iterable[Log] = (),
        tops: Mapping[str, QuantityLike] | None = None,
        roles: Mapping[str, str] | None = None,
        deviation: Deviation | None = None,
        elevation: QuantityLike | None = None,
        water_depth: QuantityLike | None = None,
        easting: QuantityLike | None = None,
        northing: QuantityLike | None = None,
        text_logs: Mapping[str, np.typing.ArrayLike] | None = None,
        header: Iterable[HeaderItem] = (),
        sections: Mapping[str, str] | None = None,
        datum_elevation: QuantityLike | None = None,
        ground_elevation: QuantityLike | None = None,
    ) -> None:
        if not isinstance(deviation, Deviation | None):
            raise InputError(f"deviation must be a Deviation, not a {type(deviation).__name__}.")
        curves = tuple(logs)
        texts = {key: np.asarray(text, dtype=str) for key, text in (text_logs or {}).items()}
        _check_curves(curves, texts)
        if len({log.domain for log in curves}) > 1:
            curves = tuple(log.replace(domain=curves[0].domain) for log in curves)
        kind = domain_kind(curves[0].domain) if curves else LENGTH
        picks = {key: as_quantity(top, kind, f"top {key}") for key, top in (tops or {}).items()}
        self.__attrs_init__(
            name,
            curves,
            FrozenMap(picks, "top"),
            FrozenMap(roles or {}, "role"),
            deviation,
            _heights.on_earth(_optional_length(elevation, "elevation"), name),
            _optional_length(water_depth, "water_depth"),
            _optional_length(easting, "easting"),
            _optional_length(northing, "northing"),
            FrozenMap(texts, "text log"),
            tuple(header),
            FrozenMap(sections or {}, "section"),
            datum_elevation=_optional_length(datum_elevation, "datum_elevation"),
            ground_elevation=_optional_length(ground_elevation, "ground_elevation"),
        )
        for role, mnemonic in self.roles.items():
            check_choice(role, get_args(Role), "role")
            if mnemonic not in self:
                raise not_found("curve", mnemonic, self)

    def __getitem__(self, name: str) -> Log:
        log = self._named(name)
        if log is None:
            raise not_found("curve", name, self)
        return log

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._named(name) is not None

    def __iter__(self) -> Iterator[str]:
        return (log.name for log in self.logs)

    @property
    def index(self) -> Quantity:
        """The depths or times that all the logs share."""
        return self.logs[0].index if self.logs else Quantity(np.empty(0), "m")

    @property
    def domain(self) -> Domain:
        """The axis of the logs and tops."""
        return self.logs[0].domain if self.logs else "measured_depth"

    @property
    def unlogged(self) -> NDArray[np.bool_]:
        """For each step of the index, whether it jumps an interval that was not logged."""
        return unlogged(to_si(self.index, domain_kind(self.domain)))

    @property
    def rig_elevation(self) -> Quantity | None:
        """Height above sea level of the point where measured depth is zero, if it is known."""
        if self.elevation is None or self.datum_elevation is None:
            return self.elevation
        return _optional_length(self.elevation + self.datum_elevation, "elevation")

    @property
    def surface(self) -> Quantity:
        """Depth below the seismic datum of the sea floor or the ground; negative above it.

        Where neither is known, the rock starts at zero measured depth.
        """
        return Quantity(_heights.surface_depth(self), "m")

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed. A new datum alone leaves the rig where it is."""
        if "datum_elevation" in changes and not changes.keys() & {"elevation", "logs"}:
            datum = _optional_length(changes["datum_elevation"], "datum_elevation")
            changes = _heights.below_datum(self, datum) | changes
        return attrs.evolve(self, **changes)

    def with_heights(
        self,
        *,
        rig: QuantityLike | None = None,
        ground: QuantityLike | None = None,
        water_depth: QuantityLike | None = None,
        datum: QuantityLike | None = None,
    ) -> Self:
        """State the well's heights, each from sea level. Those not given stay where they are.

        A height that no rig could have is reported with a warning, and not used.

        Parameters
        ----------
        rig
            Of the point where measured depth is zero, such as the kelly bushing.
        ground
            Of the ground. If it is under the sea, it gives the water depth.
        water_depth
            Of the sea floor below sea level.
        datum
            Of the seismic datum. Logs and tops in ``"depth"`` are counted from it afterwards.

        Returns
        -------
        Well
            Whose `elevation` is that of the rig above the datum.

        Examples
        --------
        >>> land = Well("A").with_heights(rig="613 m", ground="608 m", datum="800 m")
        >>> print(land.vertical_depth("1000 m"), land.surface)
        1187.0 meter 192.0 meter
        """
        given = {"rig": rig, "ground": ground, "water_depth": water_depth, "datum": datum}
        heights = {name: _optional_length(value, name) for name, value in given.items()}
        return attrs.evolve(self, **_heights.stated(self, **heights))

    def candidates(self, role: Role) -> tuple[Log, ...]:
        """List the curves that could play a role, the likeliest first."""
        return tuple(log for _, log in self._ranked(role))

    def find(self, role: Role) -> Maybe[Log]:
        """Look for the curve that plays a role.

        Raises
        ------
        AmbiguityError
            If several are equally likely, cover much the same depths and disagree there;
            `with_roles` settles it.
        """
        if role in self.roles:
            return Maybe.from_value(self[self.roles[role]])
        ranked = self._ranked(role)
        if not ranked:
            return Maybe.empty
        best = [log.name for log in contenders([log for at, log in ranked if at == ranked[0][0]])]
        if len(best) > 1:
            raise AmbiguityError(
                f"Several curves of well {self.name!r} could be the {role}: {', '.join(best)}. "
                f"Choose with well.with_roles({role}={best[0]!r})."
            )
        return Maybe.from_value(self[best[0]])

    def curve(self, role: Role) -> Log:
        """Return the curve that plays a role, or raise an error that lists the curves."""
        log = self.find(role).value_or(None)
        if log is None:
            raise NotFoundError(
                f"Well {self.name!r} has no curve that looks like a {role}. If one of "
                f"{', '.join(self) or 'its curves'} is, say so with well.with_roles({role}=name)."
            )
        return log

    def with_roles(self, **roles: str) -> Self:
        """Name the curves that play some roles, as in ``with_roles(p_sonic="DTCO")``."""
        return self.replace(roles={**self.roles, **roles})

    @checked
    def with_logs(self, *logs: Log) -> Self:
        """Add logs, replacing any of the same name."""
        return self.replace(logs={log.name: log for log in (*self.logs, *logs)}.values())

    def with_tops(self, tops: Mapping[str, QuantityLike]) -> Self:
        """Add tops, replacing any of the same name."""
        return self.replace(tops={**self.tops, **tops})

    def locate(self, place: QuantityLike) -> Quantity:
        """Return a position on the index, given as a top's name or as a depth or time."""
        if isinstance(place, str) and (place in self.tops or place[:1] not in "+-.0123456789"):
            return self.tops[place]
        return as_quantity(place, domain_kind(self.domain), "position")

    def between(self, top: QuantityLike, base: QuantityLike) -> Self:
        """Keep the samples from top to base, each a top's name or a depth or time."""
        ends = self.locate(top), self.locate(base)
        rows = rows_between(self.index, self.domain, *ends)
        return self.replace(
            logs=[log.between(*ends) for log in self.logs],
            text_logs={name: text[rows] for name, text in self.text_logs.items()},
        )

    def with_gaps(self) -> Self:
        """Put empty samples, at the usual step, through every interval that the index jumps."""
        skipped = self.unlogged
        if not skipped.any():
            return self
        rows, _ = missing_samples(self.index.magnitude, skipped)
        first = self.logs[0].with_gaps()
        return self.replace(
            logs=[
                log._holding(first.index, np.insert(log.values.magnitude, rows, np.nan))
                for log in self.logs
            ],
            text_logs={key: np.insert(text, rows, "") for key, text in self.text_logs.items()},
        )

    def resample(
        self,
        onto: QuantityLike,
        *,
        method: Literal["linear", "nearest", "mean"] = "linear",
        max_gap: QuantityLike | None = None,
    ) -> Self:
        """Resample every log as `Log.resample` does; text takes the nearest sample."""
        index, texts = new_index(self.index, self.domain, onto), {}
        if self.text_logs:
            numbered = Log("", index=self.index, values=np.arange(len(self.index)))
            rows = numbered.resample(index, method="nearest", max_gap=max_gap).values.magnitude
            found = np.nan_to_num(rows, nan=-1).astype(np.intp)
            texts = {key: np.append(text, "")[found] for key, text in self.text_logs.items()}
        logs = [log.resample(index, method=method, max_gap=max_gap) for log in self.logs]
        return self.replace(logs=logs, text_logs=texts)

    def to(self, *, index: UnitLike) -> Self:
        """Convert the index and the tops to another unit."""
        axis = convert(self.index, index)
        return self.replace(
            logs=[log.replace(index=axis) for log in self.logs],
            tops={name: convert(top, index) for name, top in self.tops.items()},
        )

    def vertical_depth(self, depth: QuantityLike | None = None) -> Quantity:
        """Convert depths on the well's axis, by default its index, to depth below the datum.

        Without an `elevation`, the datum is the point where measured depth is zero.
        """
        return self.depth_as("depth", depth)

    def depth_as(
        self, domain: Domain, depth: QuantityLike | None = None, *, given_in: Domain | None = None
    ) -> Quantity:
        """Convert depths from one vertical reference to another.

        Parameters
        ----------
        domain
            The one wanted: ``"measured_depth"``, ``"vertical_depth"`` or ``"depth"``.
        depth
            By default the well's index.
        given_in
            The one that `depth` is in, by default the well's own.

        Returns
        -------
        Quantity
            In the unit given. A measured depth is where the hole first gets that deep, and NaN if
            it never does.
        """
        return _depths.converted(self, depth, given_in or self.domain, domain)

    def path(self, depth: QuantityLike | None = None) -> WellPath:
        """Locate the hole at depths on the well's axis, by default its index.

        Returns
        -------
        WellPath
            Relative to the wellhead. It is vertical if the well has no survey.
        """
        return _depths.path(self, depth)

    @checked
    def on_axis(self, time_depth: TimeDepth, *, follow: bool = True) -> TimeDepth:
        """Put a time-depth table on the well's own axis.

        Parameters
        ----------
        time_depth
            In any depth domain. One that is on the well's axis is returned as it is.
        follow
            Add points along a curved hole, so that time stays linear in vertical depth between
            the table's own.

        Returns
        -------
        TimeDepth
            As far as the hole descends. For where it is level or climbs, see `time_at`.
        """
        return _depths.on_axis(self, time_depth, follow)

    @checked
    def time_at(self, depth: QuantityLike | None = None, *, time_depth: TimeDepth) -> Quantity:
        """Give the two-way time at depths on the well's axis, wherever the hole goes.

        Parameters
        ----------
        depth
            By default the well's index.
        time_depth
            In any depth domain.

        Returns
        -------
        Quantity
            NaN above and below the levels that the table covers.
        """
        return _depths.time_at(self, depth, time_depth)

    def _named(self, name: str) -> Log | None:
        logs = self.logs
        matches = [log for log in logs if log.name == name] or [
            log for log in logs if log.name.lower() == str(name).lower()
        ]
        return matches[0] if len(matches) == 1 else None

    def _ranked(self, role: Role) -> list[tuple[tuple[int, ...], Log]]:
        check_choice(role, get_args(Role), "role")
        ranks = [(place, log) for log in self.logs if (place := rank(log, role)) is not None]
        return sorted(ranks, key=lambda pair: pair[0])

    def _summary(self) -> str:
        tops = f", {len(self.tops)} tops" if self.tops else ""
        curves = " ".join([*self, *self.text_logs])
        return f"{self.name!r}, {describe_axis(self.index, self.domain)}, logs: {curves}{tops}"


def _check_curves(logs: tuple[Log, ...], texts: Mapping[str, np.typing.NDArray[np.str_]]) -> None:
    if not all(isinstance(log, Log) for log in logs):
        raise InputError("logs must be a sequence of Log records, as in logs=[sonic, density].")
    counts = Counter([*(log.name for log in logs), *texts])
    if repeated := sorted(name for name, count in counts.items() if count > 1):
        raise InputError(
            f"More than one log is named {', '.join(repeated)}. Rename with log.replace(name=...)."
        )
    if logs:
        same_index(*logs)
    for name, text in texts.items():
        if not logs or text.shape != (len(logs[0]),):
            raise InputError(f"Text log {name} needs one string for each sample of the other logs.")


def _optional_length(value: QuantityLike | None, name: str) -> Quantity | None:
    if value is None:
        return None
    to_si_scalar(value, LENGTH, name)
    return as_quantity(value, LENGTH, name)
