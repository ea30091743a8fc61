"""The check of a record's traces."""

from collections.abc import Collection

import numpy as np
from scipy import fft

from seisflow.errors._checks import check_choice
from seisflow.records import FrozenMap, ThreeComponent, Traces, node
from seisflow.signal._signals import Samples, axis_kind, interval_of
from seisflow.signal._trace_check.alone import Measures, measure
from seisflow.signal._trace_check.chain import SHORTEST_RUN, Chain
from seisflow.signal._trace_check.findings import (
    DEFECTS,
    Difference,
    Indices,
    Mask,
    TraceCheck,
    TraceRun,
    in_words,
)
from seisflow.signal._trace_check.hum import find_hum
from seisflow.signal._trace_check.layout import FEWEST, Layout, lay_out
from seisflow.signal._trace_check.links import Band
from seisflow.signal._trace_check.strays import find_strays
from seisflow.units import TIME, Floats, Quantity

__all__ = ["check_traces"]

_KINDS = (*DEFECTS, "runs")
_SHORTEST_TRACE = 32

Run = tuple[Indices, Difference, float]


@node
def check_traces(
    traces: Traces | ThreeComponent,
    *,
    along: str | None = None,
    by: str | None = None,
    defects: Collection[str] | None = None,
) -> TraceCheck:
    """Name each bad trace and say why, and find the runs of traces that differ from the rest.

    Each trace is examined alone, and then against its neighbours, whatever the moveout between
    them. Geology changes part of a trace, or changes by degrees, so a fault, a bright spot or a
    reflection that changes sign is not taken for a defect. The zeros that lead or end a trace are
    no data. Neither the scale of the samples nor the order of the traces matters.

    A trace is judged against its neighbours only where there are five or more in a line and they
    resemble each other. Check whole traces, before a window is cut from them.

    Parameters
    ----------
    traces
        A gather, volume or three-component record.
    along
        The header that places the traces of a gather in a line. By default it is the first that
        varies of ``depth``, ``offset``, ``angle``, ``azimuth``, the line numbers and the
        coordinates; without any, the traces are taken in the order given.
    by
        The header that tells apart the lines of a gather that holds several. By default it is the
        shot or the bin, whichever holds more traces.
    defects
        Which to report, of ``"dead"``, ``"reversed"``, ``"spiked"``, ``"humming"``, ``"noisy"``,
        ``"clipped"``, ``"biased"``, ``"mistimed"``, ``"gapped"`` and ``"runs"``. By default all.

    Returns
    -------
    TraceCheck
        A mask for each defect, the runs, and flags that say the same in words. A trace that is
        all NaN, or that a ``dead`` header marks, is dead but draws no flag.

    See Also
    --------
    edit_traces : Mends or kills the bad traces.

    Examples
    --------
    >>> pulse = sf.signal.ricker("25 Hz", dt="2 ms").samples
    >>> samples = np.tile(np.pad(pulse, 50), (12, 1))
    >>> samples[4] *= -1
    >>> sf.signal.check_traces(sf.Gather(samples, dt="2 ms")).flags
    ('1 of 12 traces are bad, to be mended or left out: reversed (4)',)
    """
    wanted = set(_KINDS if defects is None else [defects] if isinstance(defects, str) else defects)
    for name in wanted:
        check_choice(name, _KINDS, "defects")
    if isinstance(traces, ThreeComponent):
        return _check_components(traces, along, by, wanted)
    return _check(traces, lay_out(traces, along, by), wanted)


def _check_components(
    record: ThreeComponent, along: str | None, by: str | None, wanted: set[str]
) -> TraceCheck:
    layout = lay_out(record.z.with_headers(**record.headers), along, by)
    gathers = {name: getattr(record, name) for name in "xyz"}
    peaks = np.array([np.fmax.reduce(np.abs(part.samples), axis=-1) for part in gathers.values()])
    # What rounding leaves on a component that does not move is no trace at all.
    faint = peaks.astype(np.float64) < 1e-6 * np.fmax.reduce(peaks).astype(np.float64)
    parts = {}
    for (name, gather), silent, peak in zip(gathers.items(), faint, peaks, strict=True):
        # A tool turns from level to level.
        own = wanted - {"reversed"} if name != "z" and "depth" in record.headers else wanted
        # A component that is zero throughout was not recorded, or a model leaves it still.
        still = silent & ((peak > 0) | silent.all())
        parts[name] = _check(gather, layout, own if peak.any() else set(), name, still)
    checks = list(parts.values())
    delays = np.array([check.delay.magnitude for check in checks])
    return TraceCheck(
        defects=FrozenMap(
            {name: np.any([check.defects[name] for check in checks], axis=0) for name in DEFECTS},
            "defect",
        ),
        delay=Quantity(delays.sum(0) / np.maximum((delays != 0).sum(0), 1), record.x.dt.units),
        runs=tuple(run for check in checks for run in check.runs),
        components=FrozenMap(parts, "component"),
    )


def _check(
    traces: Traces, layout: Layout, wanted: set[str], component: str = "", still: Mask | None = None
) -> TraceCheck:
    shape, samples = traces.samples.shape[:-1], traces.samples.reshape(-1, traces.samples.shape[-1])
    absent = np.zeros(len(samples), dtype=bool)
    if "dead" in traces.headers:
        absent |= traces.headers["dead"].magnitude.ravel() != 0
    dt = interval_of(traces) if axis_kind(traces) is TIME else 0.0
    still = np.zeros_like(absent) if still is None else still & ~absent
    horizontal = component in ("x", "y")
    found, delay, runs = _examine(samples, layout, (absent | still)[layout.rows], dt, horizontal)

    place = np.argsort(layout.rows)
    found = {name: mask[place] & ~still & (name in wanted) for name, mask in found.items()}
    absent[found["dead"]] |= np.isnan(samples[found["dead"]]).all(axis=-1)
    kept = [
        TraceRun(traces=np.sort(layout.rows[rows]), differs=differs, delay=late * traces.dt)
        for rows, differs, late in runs
        if ("reversed" if differs == "polarity" else "runs") in wanted
    ]
    return TraceCheck(
        defects=FrozenMap({name: mask.reshape(shape) for name, mask in found.items()}, "defect"),
        delay=Quantity(
            (delay[place] * found["mistimed"] * traces.dt.magnitude).reshape(shape), traces.dt.units
        ),
        runs=tuple(kept),
        flags=in_words({name: mask & ~absent for name, mask in found.items()}, kept, component),
    )


def _examine(
    samples: Samples, layout: Layout, absent: Mask, dt: float, may_be_still: bool
) -> tuple[dict[str, Mask], Floats, list[Run]]:
    """Find every defect of plain traces. Results are in the order of the layout."""
    size = fft.next_fast_len(samples.shape[-1], real=True)
    measures = measure(samples, layout.rows, size, dt, despike=True)
    found = {name: np.zeros(len(samples), dtype=bool) for name in DEFECTS}
    delay = np.zeros(len(samples))
    live = (measures.peak > 0) & ~absent
    found["dead"] = ~live
    if may_be_still and layout.azimuth is not None and live.any():
        # Without noise, a horizontal component is exactly still along a plane of symmetry.
        modelled = np.median(measures.floor[live] / measures.power[live]) < 1e-6
        if modelled or np.median(measures.span[live]) < samples.shape[-1] / 2:
            found["dead"] = absent.copy()
    if samples.shape[-1] < _SHORTEST_TRACE or not live.any():
        found["gapped"] = live & (measures.unknown > 0)
        return found, delay, []
    found["gapped"] = live & ((measures.unknown > 0) | _dropouts(measures))
    found["spiked"] = live & _spikes(measures)
    found["clipped"], found["biased"] = live & measures.flat_top, live & measures.biased

    rows, hum = find_hum(measures, dt)
    if rows.size:
        found["humming"][rows] = live[rows]
        quiet = measure(measures.samples[rows] - hum, np.arange(rows.size), size, dt, despike=False)
        measures.samples[rows], measures.spectra[rows] = quiet.samples, quiet.spectra
        measures.peak[rows] *= np.maximum(quiet.peak, 1e-7)
        measures.power[rows], measures.floor[rows] = np.maximum(quiet.power, 1e-14), quiet.floor
        measures.quietest[rows] = quiet.quietest

    rows = np.flatnonzero(live & ~found["gapped"] & ~found["clipped"])
    if rows.size < FEWEST:
        return found, delay, []
    band = Band(measures.spectra, size, rows)
    noisy, deaf = find_strays(measures, band, rows, layout.line)
    found["noisy"][noisy], found["dead"][deaf] = True, not may_be_still
    rows = np.setdiff1d(rows, np.append(noisy, deaf), assume_unique=True)
    if rows.size < FEWEST:
        return found, delay, []
    chain = Chain(measures, band, layout, rows)
    reversed_ = chain.polarity()
    found["reversed"][rows], (delay[rows], late) = reversed_, chain.timing(reversed_)
    found["mistimed"] = delay != 0
    turned = np.flatnonzero(reversed_)
    stretches = np.split(turned, np.flatnonzero(np.diff(turned) > 1) + 1)
    runs: list[Run] = [(run, "polarity", 0.0) for run in stretches if run.size >= SHORTEST_RUN]
    runs += [(run, "time", float(by)) for run, by in late]
    runs += [(run, differs, 0.0) for run, differs in chain.spectra()]
    whole = [(np.arange(rows[run[0]], rows[run[-1]] + 1), *rest) for run, *rest in runs]
    return found, delay, _merged(whole, band.period)  # type: ignore[arg-type]


def _merged(runs: list[Run], period: float) -> list[Run]:
    """Join runs of one kind, such as the pieces of a swath that each line of a volume crosses."""
    merged: list[Run] = []
    for rows, differs, late in runs:
        for k, (others, kind, theirs) in enumerate(merged):
            if kind == differs and abs(late - theirs) < period / 16:
                merged[k] = (np.union1d(others, rows), kind, theirs)
                break
        else:
            merged.append((rows, differs, late))
    return merged


def _dropouts(measures: Measures) -> Mask:
    """Mark the runs of zeros that most neighbours do not share, as they would a mute."""
    rows = np.flatnonzero(measures.zeros >= 5)
    count, gapped = len(measures.zeros), np.zeros(len(measures.zeros), dtype=bool)
    near = rows[:, None] + np.array([-3, -2, -1, 1, 2, 3], dtype=np.intp)
    present = (near >= 0) & (near < count) & (measures.peak[near % count] > 0)
    zero = measures.samples[near % count, measures.zeros_at[rows, None].astype(np.intp)] == 0
    gapped[rows] = 2 * (zero & present).sum(axis=-1) < np.maximum(present.sum(axis=-1), 1)
    return gapped


def _spikes(measures: Measures) -> Mask:
    """Mark the spikes that do not line up with those of their neighbours, as a sharp event does."""
    height, at = measures.spike, measures.spike_at
    shared = (np.abs(np.diff(at)) <= 8) & (
        np.minimum(height[1:], height[:-1]) > 0.5 * np.maximum(height[1:], height[:-1])
    )
    lined_up = np.convolve(np.append(False, shared[1:] & shared[:-1]), [1, 1, 1])[1:] > 0
    return np.asarray((height > 0) & ~np.resize(lined_up, height.size))
