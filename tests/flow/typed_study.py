"""A study as a user would write it. It is never run: `mypy` checks it along with the source."""

from pathlib import Path
from typing import assert_type

import seisflow as sf

Inversion = sf.inversion.Inversion[sf.Gather]


@sf.node
def quality(found: Inversion, *, least: float = 0.7) -> bool:
    return found.correlation > least


def study(well: sf.Well, *, seismic: sf.Gather, checkshots: sf.TimeDepth) -> Inversion:
    tie = sf.welltie.tie(well, seismic, time_depth=checkshots)
    background = sf.inversion.low_frequency_model(seismic, wells=[sf.inversion.control_well(tie)])
    return sf.inversion.model_based(seismic, wavelet=tie.wavelet, background=background)


def run(well: sf.Well, line: sf.Gather, shots: sf.TimeDepth, paths: list[Path]) -> None:
    inversion = sf.step(study, seismic=line, checkshots=shots)
    history = inversion.inspect(well, cache=sf.flow.Cache("cache", limit=10**9))
    assert_type(history.result.unwrap(), Inversion)
    assert_type(history.provenance("tie").calls[0].after, tuple[int, ...])
    sf.io.save(history, "run.zip")

    checked = inversion >> sf.step(quality, least=0.8)
    assert_type(checked.inspect_each({"A": well}, workers=2)["A"].result.unwrap(), bool)
    assert_type((sf.step(sf.io.read_las) >> checked).map(paths)[0].unwrap(), bool)
    sf.step(study, seismic=well, checkshots=shots)  # type: ignore[arg-type]

    velocity = sf.Estimate("3 km/s", "30 m/s")
    sf.rock.impedance(velocity, density="2.3 g/cm**3")
    assert_type(sf.propagate(shots.time_at, sf.Estimate("1 km", "3 m")), sf.flow.Propagated)
    found: sf.Estimate = sf.propagate(sf.rock.impedance, velocity, density="2.3 g/cm**3", rng=1)
    print(found.interval())
