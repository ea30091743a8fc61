"""Try every law on wrong functions, and print the table in docs/verification.md.

python tests/testing/wrong_functions.py
"""

import numpy as np
from hypothesis import Phase, settings
from hypothesis import strategies as st

import seisflow as sf
from seisflow.testing import laws, strategies

Q = sf.Quantity
FAULTS = ("NaN", "A constant", "The identity", "A dropped unit", "Work in place", "A slip of 3 %")
TRUE, NONE = "true of it", "-"
"""The law truly holds for that function; or there is no such function to hand to it."""

ROWS = st.lists(st.integers(-9, 9), min_size=4, max_size=4).map(lambda x: np.array(x, float))
SPEEDS = strategies.quantities("1500 m/s", "6000 m/s", shape=3)
MATRIX = np.fft.fft(np.eye(4), norm="ortho") * [1, 1j, 1, -1]
ROCK = sf.Material(bulk="20 GPa", shear="10 GPa", density="2.3 g/cm**3")
TENSOR = sf.rock.from_thomsen(vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2)
SIMILAR = strategies.minerals().map(
    lambda x: [x, x.replace(bulk=1.3 * x.bulk, shear=1.3 * x.shear)]
)


def scaled(medium, factor):
    if isinstance(medium, sf.StiffnessTensor):
        return medium.replace(voigt=medium.voigt * factor)
    return medium.replace(bulk=medium.bulk * factor)


def in_place(values, factor):
    values *= factor
    return values


def between_the_ends(dry, **pores):
    """Gassmann's modulus, 3 % off everywhere but at its limits."""
    wet, grain = sf.rock.gassmann(dry, **pores), pores["mineral"].bulk
    inside = dry.bulk > 0 and Q(1, "Pa") < pores["fluid"].bulk < 0.99 * grain
    return scaled(wet, 1.03 if inside else 1)


def in_gigapascals(fluid):
    return fluid.replace(bulk=Q(fluid.bulk.m_as("GPa"), "Pa"))


def backus(layers, fractions):
    beds = layers[np.repeat(np.arange(len(fractions)), np.round(20 * fractions).astype(int))]
    return sf.rock.backus(beds, step="1 m", window="50 m").tensor[0]


def four_waves(upper, lower, angles):
    return np.array(
        [
            sf.waves.zoeppritz(upper, lower, angles=angles, mode=mode, transmitted=down)
            for down in (False, True)
            for mode in ("PP", "PS")
        ]
    )


def bare(angles):
    return Q(np.radians(angles.m_as("deg")), "deg")


def level(gather, scale=1):
    peaks = gather.samples[gather.live, 25]
    return sf.Estimate(scale * peaks.mean(), 0.004)


PULSES = sf.Gather(
    [np.pad(sf.signal.ricker("40 Hz", dt="2 ms", length="100 ms").samples, (0, 60))] * 30, dt="2 ms"
)
zoeppritz, korringa = sf.waves.zoeppritz, sf.rock.brown_korringa

# For each law: how it is called, a right function, and one for each of FAULTS.
TRIALS = {
    "preserves_energy": (
        lambda f: laws.preserves_energy(f, ROWS),
        MATRIX.dot,
        [lambda x: x * np.nan, np.ones_like, TRUE, NONE, lambda x: in_place(x, 2),
         lambda x: x * [1, 1.03, 1, 1]],
    ),
    "is_pure": (
        lambda f: laws.is_pure(f, ROWS),
        np.sort,
        [lambda x: x * np.nan, TRUE, TRUE, NONE, lambda x: in_place(x, -1),
         lambda x, rng=np.random.default_rng(0): x * rng.uniform(0.97, 1.03)],  # noqa: B008
    ),
    "ignores_units": (
        lambda f: laws.ignores_units(f, SPEEDS),
        lambda v: 1 / v.m_as("ft/s"),
        [lambda v: v * np.nan, TRUE, TRUE, lambda v: v.m, lambda v: in_place(v.m, 2),
         lambda v: v * (1.03 if "foot" in f"{v.units:D}" else 1)],
    ),
    "ignores_rotation": (
        laws.ignores_rotation,
        lambda c: np.linalg.det(c.voigt.m_as("GPa")),
        [lambda c: np.nan, TRUE, lambda c: c, NONE, NONE,
         lambda c: c.voigt[:3, :3].sum() + 0.03 * c.voigt[2, 2]],
    ),
    "commutes_with_rotation": (
        laws.commutes_with_rotation,
        lambda c: sf.rock.reuss([c, ROCK], fractions=[0.6, 0.4]),
        [lambda c: scaled(c, np.nan), lambda c: TENSOR, TRUE, NONE, NONE,
         lambda c: scaled(c, 1 + np.diag([0, 0, 0, 0.03, 0.03, 0.03]))],
    ),
    "is_linear": (
        lambda f: laws.is_linear(f, ROWS.map(lambda x: x + 1j * x[::-1])),
        lambda x: in_place(x, MATRIX[1]),
        [lambda x: x * np.nan, np.ones_like, TRUE, NONE, lambda x: in_place(x, x),
         lambda x: x + 0.03 * x.conj()],
    ),
    "is_adjoint": (
        lambda f: laws.is_adjoint(MATRIX.dot, f, shape=4, dtype=complex),
        lambda d: np.fft.ifft(d, norm="ortho") * [1, -1j, 1, -1],
        [lambda d: d * np.nan, np.ones_like, lambda d: d, NONE, lambda d: in_place(d, 0),
         lambda d: MATRIX.conj().T @ d * [1, 1.03, 1, 1]],
    ),
    "is_inverse": (
        lambda f: laws.is_inverse(lambda v: Q(in_place(v.m, 2), v.units), f, SPEEDS),
        lambda v: v.to("ft/s") / 2,
        [lambda v: v * np.nan, lambda v: Q([3, 3, 3], "km/s"), lambda v: v,
         lambda v: Q(v.m / 2, "m/s"), lambda v: Q(in_place(v.m, 1 / 3), v.units),
         lambda v: v / 2 * [1, 1.03, 1]],
    ),
    "obeys_gassmann_limits": (
        laws.obeys_gassmann_limits,
        sf.rock.gassmann,
        [lambda dry, **_: scaled(dry, np.nan), lambda dry, **_: ROCK, lambda dry, **_: dry,
         lambda dry, fluid, **rest: sf.rock.gassmann(dry, fluid=in_gigapascals(fluid), **rest),
         NONE, between_the_ends],
    ),
    "obeys_brown_korringa": (
        laws.obeys_brown_korringa,
        korringa,
        [lambda dry, **_: scaled(dry, np.nan), lambda dry, **_: TENSOR, lambda dry, **_: dry,
         lambda dry, fluid, **rest: korringa(dry, fluid=in_gigapascals(fluid), **rest), NONE,
         lambda dry, fluid, **rest: korringa(dry, fluid=scaled(fluid, 1.03), **rest)],
    ),
    "lies_within_hashin_shtrikman": (
        lambda f: laws.lies_within_hashin_shtrikman(f, SIMILAR),
        lambda parts, fractions: sf.rock.hashin_shtrikman(parts, fractions=fractions).lower,
        [lambda parts, fractions: scaled(parts[0], np.nan), lambda parts, fractions: ROCK,
         lambda parts, fractions: parts[0],
         lambda parts, fractions: in_gigapascals(sf.rock.hill(parts, fractions=fractions)),
         lambda parts, fractions: (in_place(fractions, [1, 0]), parts.pop(), parts[0])[-1],
         lambda parts, fractions: scaled(
             sf.rock.hashin_shtrikman(parts, fractions=fractions).lower, 1 + 0.12 * fractions.prod()
         )],
    ),
    "obeys_layer_average": (
        laws.obeys_layer_average,
        backus,
        [lambda beds, fractions: scaled(TENSOR, np.nan), lambda beds, fractions: TENSOR,
         lambda beds, fractions: beds[0],
         lambda beds, fractions: scaled(backus(beds, fractions), 1e-9),
         lambda beds, fractions: (fractions.sort(), backus(beds, fractions))[1],
         lambda beds, fractions: scaled(
             backus(beds, fractions), 1 + 0.03 * np.diag([0, 0, 0, 0, 0, 1]) * (beds[0] != beds[1])
         )],
    ),
    "obeys_reflection_limits": (
        laws.obeys_reflection_limits,
        zoeppritz,
        [lambda a, b, angles: angles.m * np.nan, lambda a, b, angles: 0 * angles.m, NONE,
         lambda a, b, angles: zoeppritz(a, b, angles=bare(angles)),
         lambda a, b, angles: zoeppritz(a, b, angles=Q(in_place(angles.m, 0.5), "deg")),
         lambda a, b, angles: zoeppritz(a, b, angles=angles) * np.where(angles.m > 10, 1.03, 1)],
    ),
    "conserves_energy_flux": (
        laws.conserves_energy_flux,
        four_waves,
        [lambda a, b, angles: four_waves(a, b, angles) * np.nan,
         lambda a, b, angles: np.outer([1, 0, 0, 0], np.ones(len(angles))), NONE,
         lambda a, b, angles: four_waves(a, b, bare(angles)),
         lambda a, b, angles: four_waves(a, b, Q(in_place(angles.m, 0.5), "deg")),
         lambda a, b, angles: four_waves(a, b, angles) * [[1], [1.03], [1], [1]]],
    ),
    "right_or_flagged": (
        lambda f: laws.right_or_flagged(f, PULSES, truth=1, defects=["dead"], noise=0.01),
        level,
        [lambda g: level(g, np.nan), lambda g: sf.Estimate(0.9, 0.004), NONE,
         lambda g: level(g, 1000), NONE, lambda g: level(g, 1.03)],
    ),
}  # fmt: skip


def verdict(law, function):
    """Say whether a law catches a function, without the time that shrinking takes."""
    if isinstance(function, str):
        return function
    before = settings()
    settings.register_profile("unshrunk", before, phases=[Phase.generate])
    settings.register_profile("as before", before)
    settings.load_profile("unshrunk")
    try:
        law(function)
    except AssertionError:
        return "caught"
    finally:
        settings.load_profile("as before")
    return "**passes**"


def table():
    yield f"| Law | {' | '.join(FAULTS)} |"
    yield "|---" * (len(FAULTS) + 1) + "|"
    for name, (law, _, wrong) in TRIALS.items():
        yield f"| `{name}` | {' | '.join(verdict(law, function) for function in wrong)} |"


if __name__ == "__main__":
    print(*table(), sep="\n")
