import numpy as np
import pytest

import seisflow as sf
from seisflow.testing import assert_close


def test_without_pores_it_is_the_time_average(quartz, clay, water):
    with pytest.warns(sf.errors.ValidityWarning, match="outside the Hashin-Shtrikman bounds"):
        found = sf.rock.xu_white(quartz, clay=clay, clay_fraction=0.25, porosity=0, fluid=water)
    assert found.bulk > max(quartz.bulk, clay.bulk)
    assert_close(4 / found.vp, 3 / quartz.vp + 1 / clay.vp)
    assert_close(4 / found.vs, 3 / quartz.vs + 1 / clay.vs)
    assert_close(found.density, "2625 kg/m**3")


def test_end_members_have_one_kind_of_pore(quartz, clay, water):
    found = sf.rock.xu_white(quartz, clay=clay, clay_fraction=[0, 1], porosity=0.15, fluid=water)
    for n, (grains, aspect_ratio) in enumerate([(quartz, 0.12), (clay, 0.035)]):
        dry = sf.rock.differential_medium(grains, porosity=0.15, aspect_ratio=aspect_ratio)
        assert_close(found[n], sf.rock.gassmann(dry, mineral=grains, fluid=water, porosity=0.15))


def test_default_pores_come_near_the_sandstones_of_han_1986(quartz, clay, water):
    porosity, share = np.array([0.05, 0.1, 0.15, 0.2]), np.array([[0.05], [0.2]])
    found = sf.rock.xu_white(quartz, clay=clay, clay_fraction=share, porosity=porosity, fluid=water)
    volume = share * (1 - porosity)
    np.testing.assert_allclose(found.vp.m, 5590 - 6930 * porosity - 2180 * volume, rtol=0.17)
    np.testing.assert_allclose(found.vs.m, 3520 - 4910 * porosity - 1890 * volume, rtol=0.19)
