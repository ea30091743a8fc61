import typing

import numpy as np
import pytest

import seisflow as sf

GAPPY = np.ma.array([1.0, -999.25], mask=[False, True])


def test_masks_survive_inside_nested_lists():
    found = sf.units.as_quantity([[[3.0, 4.0], GAPPY], (np.ones(2), np.zeros(2))]).magnitude
    np.testing.assert_array_equal(found, [[[3, 4], [1, np.nan]], [[1, 1], [0, 0]]])


def test_a_masked_array_times_a_unit_is_told_the_way_that_works():
    with pytest.raises(sf.errors.UnitError, match=r"sf\.Quantity\(array, unit\)"):
        sf.units.as_quantity(GAPPY * sf.units.as_unit("m"))
    metres = sf.units.to_si(sf.Quantity(GAPPY, "m"), sf.units.LENGTH)
    np.testing.assert_array_equal(metres, [1, np.nan])


def test_the_annotation_resolves_in_a_module_that_does_not_import_its_name():
    def function(ratio: sf.units.RatioLike): ...

    assert sf.units.QuantityLike.__args__[0] in typing.get_type_hints(function)["ratio"].__args__


@pytest.mark.parametrize("spelling", ["ftUS", "usft", "ft(US)", "US survey foot", "Foot_US"])
def test_the_survey_foot_is_1200_metres_over_3937(spelling):
    unit = sf.units.from_spelling(spelling).unwrap()
    assert sf.Quantity(3937, unit).m_as("m") == pytest.approx(1200, rel=1e-12)
