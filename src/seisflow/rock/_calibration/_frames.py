"""The models that can be fitted: what each takes, and how it gives a dry frame."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

from seisflow.records import Material
from seisflow.rock._granular import constant_cement, contact_cement, soft_sand, stiff_sand
from seisflow.rock._inclusions import differential_medium, kuster_toksoz, self_consistent
from seisflow.rock._mixing import hill
from seisflow.rock._xu_white import time_average, xu_white
from seisflow.units import DENSITY, MODULUS, RATIO, Floats, Kind, Quantity

ModelName: TypeAlias = Literal[
    "soft_sand",
    "stiff_sand",
    "contact_cement",
    "constant_cement",
    "xu_white",
    "kuster_toksoz",
    "differential_medium",
    "self_consistent",
]


class Parameter(NamedTuple):
    """The range in SI that a fit searches, and how the parameter is stepped and shown."""

    low: float
    high: float
    logarithmic: bool = True
    kind: Kind = RATIO
    unit: str = ""


PARAMETERS: Mapping[str, Parameter] = {
    "coordination": Parameter(2.0, 30.0),
    "adhesion": Parameter(0.0, 1.0, logarithmic=False),
    "critical_porosity": Parameter(0.2, 0.7),
    "cement_fraction": Parameter(1e-4, 0.15),
    "aspect_ratio": Parameter(0.005, 1.0),
    "sand_aspect_ratio": Parameter(0.01, 1.0),
    "clay_aspect_ratio": Parameter(0.005, 1.0),
    "mineral_bulk": Parameter(10e9, 130e9, kind=MODULUS, unit="GPa"),
    "mineral_shear": Parameter(5e9, 60e9, kind=MODULUS, unit="GPa"),
    "mineral_density": Parameter(1900.0, 3300.0, kind=DENSITY, unit="kg/m**3"),
    # From wet smectite to mica.
    "clay_bulk": Parameter(5e9, 70e9, kind=MODULUS, unit="GPa"),
    "clay_shear": Parameter(1e9, 42e9, kind=MODULUS, unit="GPa"),
    "clay_density": Parameter(1900.0, 3300.0, kind=DENSITY, unit="kg/m**3"),
}


class Rock(NamedTuple):
    """What a frame is built of. `grains` is the mixture of `mineral` and `clay`."""

    grains: Material
    mineral: Material
    clay: Material
    cement: Material
    porosity: Floats
    clay_fraction: Floats
    pressure: Quantity | None


class Frame(NamedTuple):
    """One model. Its first parameter sets the stiffness."""

    dry: Callable[[Rock, Mapping[str, float]], Material]
    defaults: Mapping[str, float]
    fitted: tuple[str, ...]
    needs_pressure: bool = False
    grains: Callable[[Material, Material, Floats], Material] = lambda mineral, clay, share: hill(
        [mineral, clay], fractions=[1 - share, share]
    )


def _pressed(model: Any) -> Frame:
    return Frame(
        lambda rock, p: model(rock.grains, porosity=rock.porosity, pressure=rock.pressure, **p),
        {"coordination": 9.0, "adhesion": 1.0, "critical_porosity": 0.4},
        ("coordination", "adhesion"),
        needs_pressure=True,
    )


def _cemented(model: Any, **first: float) -> Frame:
    defaults = {**first, "coordination": 9.0, "adhesion": 1.0, "critical_porosity": 0.4}
    return Frame(
        lambda rock, p: model(rock.grains, cement=rock.cement, porosity=rock.porosity, **p),
        defaults,
        (next(iter(defaults)), "adhesion"),
    )


def _porous(model: Any) -> Frame:
    return Frame(
        lambda rock, p: model(rock.grains, porosity=rock.porosity, **p),
        {"aspect_ratio": 0.12},
        ("aspect_ratio",),
    )


def _self_consistent(grains: Material, *, porosity: Floats, aspect_ratio: float) -> Material:
    return self_consistent(
        [grains, None], fractions=[1 - porosity, porosity], aspect_ratios=[1.0, aspect_ratio]
    )


def _xu_white(rock: Rock, parameters: Mapping[str, float]) -> Material:
    return xu_white(
        rock.mineral,
        clay=rock.clay,
        clay_fraction=rock.clay_fraction,
        porosity=rock.porosity,
        fluid=None,
        **parameters,
    )


FRAMES: Mapping[str, Frame] = {
    "soft_sand": _pressed(soft_sand),
    "stiff_sand": _pressed(stiff_sand),
    "contact_cement": _cemented(contact_cement),
    "constant_cement": _cemented(constant_cement, cement_fraction=0.02),
    "xu_white": Frame(
        _xu_white,
        {"sand_aspect_ratio": 0.12, "clay_aspect_ratio": 0.035},
        ("sand_aspect_ratio", "clay_aspect_ratio"),
        grains=time_average,
    ),
    "kuster_toksoz": _porous(kuster_toksoz),
    "differential_medium": _porous(differential_medium),
    "self_consistent": _porous(_self_consistent),
}
