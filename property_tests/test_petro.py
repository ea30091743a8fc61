import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seisflow as sf
from seisflow import petro
from seisflow.testing import assert_close, strategies

Q = sf.Quantity
share = st.floats(0, 1)
VP = Q(np.linspace(2500.0, 4200.0, 9), "m/s")


@given(share, share, st.floats(-50, 300), share)
def test_volumes_are_shares_that_sum_to_one(neutron, density, gamma, saturation):
    shale = petro.shale_volume(gamma, clean=30, shale=135)
    porosity = petro.effective_porosity(
        neutron,
        density_porosity=density,
        shale_volume=shale,
        shale_neutron=0.45,
        shale_density_porosity=0.2,
    )
    rock = petro.rock_volumes(porosity, shale_volume=shale, saturation=saturation)
    parts = [part.m for part in (rock.matrix, rock.shale, rock.water, rock.hydrocarbon)]
    assert all(0 <= part <= 1 for part in parts)
    assert sum(parts) == pytest.approx(1)


@given(st.floats(0.05, 0.4), share, st.floats(1.5, 3))
def test_saturation_falls_as_resistivity_rises(porosity, shale, n):
    deep = Q(np.geomspace(50, 5000, 8), "ohm*m")
    rock = {"porosity": porosity, "water_resistivity": "0.05 ohm*m", "n": n}
    clean = petro.archie(deep, **rock).m
    shaly = petro.simandoux(deep, shale_volume=shale, shale_resistivity="3 ohm*m", **rock).m
    assert (np.diff([clean, shaly]) < 0).all()
    assert (shaly <= clean + 1e-12).all()


@given(st.floats(0.8, 1.2), strategies.in_any_units(VP), st.data())
def test_a_fit_recovers_its_coefficients_in_any_units(scale, vp, data):
    density = "2.4 g/cm**3"
    for start, name in (
        (petro.Gardner(), "exponent"),
        (petro.Lindseth(), "slope"),
        (petro.Mudrock(), "slope"),
        (petro.GreenbergCastagna.of("limestone"), "quadratic"),
        (petro.HanBatzle(), "intercept"),
    ):
        truth = start.replace(**{name: getattr(start, name) * scale})
        measured = data.draw(strategies.in_any_units(truth(VP, density=density)))
        fitted = start.fit(vp, measured=measured, density=density)
        assert_close(getattr(fitted, name), getattr(truth, name), rtol=1e-6)


# A step of several times its neighbours would be an unlogged interval, which has no traveltime.
@given(st.lists(st.tuples(st.floats(1, 1.8), st.floats(1500, 6000)), min_size=4), st.floats(0.1, 9))
def test_blocking_keeps_traveltime(samples, length):
    steps, speeds = np.transpose(samples)
    depth = np.cumsum(steps)
    log = sf.Log("VP", index=Q(depth, "m"), values=Q(speeds, "m/s"))
    for blocked in (petro.block(log, length=Q(length, "m")), petro.block(log, layers=3)):
        assert_close(np.trapezoid(1 / blocked.values.m, depth), np.trapezoid(1 / speeds, depth))


@given(share, share)
def test_invasion_is_corrected_by_as_much_as_there_is(virgin, flushed):
    curves = {"VP": "3.5 km/s", "VS": "2 km/s", "RHOB": "2250 kg/m**3"}
    logs = [sf.Log(n, index=["0 m", "1 m"], values=[v, v]) for n, v in curves.items()]
    well = sf.Well("A", logs=logs)
    rock = {
        "porosity": 0.2,
        "saturation": virgin,
        "mineral": sf.rock.mineral("quartz"),
        "water": sf.Material(bulk="2.3 GPa", density="1000 kg/m**3"),
        "hydrocarbon": sf.Material(bulk="0.05 GPa", density="200 kg/m**3"),
    }
    assert_close(petro.correct_invasion(well, flushed_saturation=virgin, **rock).well, well)
    density = petro.correct_invasion(well, flushed_saturation=flushed, **rock).well["RHOB"]
    assert_close(density.values.m[0], 2250 - 160 * (flushed - virgin))
