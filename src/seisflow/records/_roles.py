"""Which curve plays which part, judged from its mnemonic, unit and description."""

import re
from typing import Literal, TypeAlias

import attrs
import numpy as np

from seisflow import units
from seisflow.records._log import Log

__all__ = ["Role"]

Role: TypeAlias = Literal[
    "p_sonic",
    "s_sonic",
    "density",
    "density_correction",
    "gamma_ray",
    "sp",
    "neutron",
    "density_porosity",
    "photoelectric",
    "caliper",
    "bit_size",
    "deep_resistivity",
    "medium_resistivity",
    "shallow_resistivity",
    "flushed_resistivity",
]
"""The parts a curve can play. A sonic may hold slowness or velocity."""


@attrs.frozen
class _Signature:
    kinds: tuple[units.Kind, ...]
    mnemonics: str
    """In tiers, split by '|'. An earlier tier wins; within a tier, curves tie."""
    described_as: str
    never: str = "$^"


_SONIC = (units.SLOWNESS, units.VELOCITY)
_SIGNATURES: dict[Role, _Signature] = {
    "p_sonic": _Signature(
        _SONIC,
        "DT DTC DTCO DTP DT4P AC BATC SON SONIC DTCOMP DTPM | DTCR DTCT DT35 "
        "| VP VEL PVEL VELP DT24 DTL DTLN DTLF",
        r"compress|p.?(sonic|wave|vel)|sonic|slowness|transit time|delta.?t",
        r"shear|\bs.?(sonic|wave|vel)|stoneley|mud|fluid|matrix|rms|average",
    ),
    "s_sonic": _Signature(
        _SONIC,
        "DTS DTSM DT4S ACS DTSH DTSHEAR | VS SVEL VELS DTSD DTSF DTSFAST | DTXX DTYY DTSX DTSY",
        r"shear|\bs.?(sonic|wave|vel)",
        r"stoneley",
    ),
    "density": _Signature(
        (units.DENSITY,),
        "RHOB RHOZ DEN ZDEN DENS DENSITY RHO DENB | RHO8 RHOM ZDNC ROBB SBD2 BDCM ALCDLC",
        r"density",
        r"correction|matrix|grain|fluid|mud|delta|apparent",
    ),
    "density_correction": _Signature(
        (units.DENSITY,), "DRHO HDRA ZCOR DCOR DENC CORR DRH", r"corr(ection|\b)|delta.?rho"
    ),
    "gamma_ray": _Signature(
        (units.RATIO,),
        "GR | ECGR GRC GAM GAMMA GAMN GRD HGR GRR GRGC EHGR | SGR HSGR GRTO | CGR HCGR",
        r"gamma",
        r"thor|uran|potas|ratio",
    ),
    "sp": _Signature((units.VOLTAGE,), "SP | SPR SPBR SSP", r"(spontaneous|self).?potential"),
    "neutron": _Signature(
        (units.RATIO,),
        "NPHI | TNPH HTNP NEU NPOR PHIN CNC NEUT "
        "| NPHL NPRL CNL CN APLC TNPL CNCF NPHZ | NPHS NPSS",
        r"neutron",
        r"count|ratio\)?$|density|cali",
    ),
    "density_porosity": _Signature(
        (units.RATIO,), "DPHI DPHZ PHID DPOR | DPRL DLIM PORZ | DPHS DPSS", r"density.?por"
    ),
    "photoelectric": _Signature((units.RATIO,), "PE PEF PEFZ | PDPE PEF8", r"photo.?electric"),
    "caliper": _Signature(
        (units.LENGTH,),
        "CALI CAL CALIPER | HCAL | HDAR HD CLDC CALS | C1 CALX | C2 CALY",
        r"cali?per|hole diam",
        r"differential",
    ),
    "bit_size": _Signature((units.LENGTH,), "BS BIT BITSIZE BIT_SIZE", r"bit.?size", r"depth"),
    "deep_resistivity": _Signature(
        (units.RESISTIVITY,),
        "RT | RD RDEP RESD RDEEP | LLD HLLD RLA5 | ILD RILD IDPH "
        "| AT90 AHT90 RT90 M2R9 P40H | AF90 AO90",
        r"deep|true",
    ),
    "medium_resistivity": _Signature(
        (units.RESISTIVITY,),
        "RMED RESM ILM RILM IMPH RLA3 | AT30 AHT30 RT30 M2R3 P28H | AF30 AO30",
        r"medium",
    ),
    "shallow_resistivity": _Signature(
        (units.RESISTIVITY,),
        "RS RESS RSHA RSHAL | LLS HLLS RLA1 | SFL SFLU RLL3 | SFLA "
        "| AT10 AHT10 RT10 M2R1 P16H | AF10 AO10",
        r"shallow",
    ),
    "flushed_resistivity": _Signature(
        (units.RESISTIVITY,), "RXO RX0 RXOZ | MSFL RXO8 MCFL MLL RMLL RMIC", r"flushed|invaded"
    ),
}


_ABOUT_A_CURVE = r"\b(flag|flg|qc|qual\w*|err\w*|std|sd|uncert\w*|diff|coh\w*|ma|matrix|fl|st)\b"
_STRETCH = 10
"""So many samples in a row are a bed, where fewer may be a spike that was edited out."""


def _tiers(role: Role) -> list[list[str]]:
    return [tier.split() for tier in _SIGNATURES[role].mnemonics.split("|")]


def rank(log: Log, role: Role) -> tuple[int, ...] | None:
    """Rank a curve for a role, lower being better, or give None if it cannot play it."""
    signature = _SIGNATURES[role]
    has_unit = log.unit_known and any(log.values.unit_items())
    fits = log.unit_known and any(units.is_kind(log.values, kind) for kind in signature.kinds)
    if has_unit and not fits:
        return None
    description = log.description.lower()
    # Readers tell repeated mnemonics apart as GR:1 and GR:2; processing adds tails like _EDIT.
    mnemonic = re.sub(r":\d+$", "", log.name.upper())
    stem = re.split(r"[_.\-]|\d+$", mnemonic)[0]
    ruled_out = bool(re.search(signature.never, description or mnemonic.lower()))
    ruled_out |= _is_other_reading(log, role, mnemonic.removeprefix(stem))
    empty = bool(np.isnan(log.values.magnitude).all())
    # Porosity logs come for several matrices, of which limestone is the one they are quoted in.
    other_matrix = bool(
        re.search(r"sand|dolo|_(san|ss|dol)\b", f"{mnemonic.lower()} {description}")
    )
    named = [
        (other == role, is_stem, tier)
        for is_stem, name in enumerate((mnemonic, stem))
        for other in _SIGNATURES
        for tier, names in enumerate(_tiers(other))
        if name in names
    ]
    if named and named[0][0] and not (ruled_out and named[0][1]):
        return (empty, False, not fits, ruled_out, *named[0][1:], other_matrix)
    # A name like DT_SHEAR resembles another role's, so only an exact one outweighs a description.
    claimed = bool(named) and not named[0][1]
    if fits and not claimed and not ruled_out and re.search(signature.described_as, description):
        return (empty, True, False, False, 0, 0, other_matrix)
    return None


def _is_other_reading(log: Log, role: Role, tail: str) -> bool:
    """Tell from the tail of a name, as of RHOB_MATRIX or GR_FLAG, that it is not the role's."""
    words = re.sub(r"[^a-z]+", " ", tail.lower())
    if words and re.search(rf"{_SIGNATURES[role].never}|{_ABOUT_A_CURVE}", words):
        return True
    # DEN_CORR may be the corrected density, or the correction.
    if role != "density" or "cor" not in words or not units.is_kind(log.values, units.DENSITY):
        return False
    density = np.abs(units.convert(log.values, "g/cm**3").magnitude)
    return bool(np.count_nonzero(density < 0.5) > np.count_nonzero(density >= 0.5))


def contenders(logs: list[Log]) -> list[Log]:
    """Narrow down curves of equal rank to those between which only the user can choose.

    A curve gives way to one that covers over twice as much of the hole, or to a fuller one that
    it agrees with. Runs of one mnemonic all remain, since the file says nothing to rank them.
    """
    if len({re.sub(r":\d+$", "", log.name) for log in logs}) < len(logs):
        return logs
    counts = [int(np.isfinite(log.values.magnitude).sum()) for log in logs]
    fullest = logs[int(np.argmax(counts))]
    return [
        log
        for log, count in zip(logs, counts, strict=True)
        if log is fullest or (2 * count >= max(counts) and not _agree(fullest, log))
    ]


def _agree(first: Log, second: Log) -> bool:
    """Tell whether two curves are mostly within 2 % of each other, and 5 % apart in no bed."""
    if not first.values.is_compatible_with(second.values):
        return False
    ours, theirs = first.values.magnitude, second.values.m_as(first.values.units)
    both = np.isfinite(ours) & np.isfinite(theirs)
    if not both.any():
        return False
    close, near = (np.isclose(theirs[both], ours[both], rtol=x, atol=0) for x in (0.02, 0.05))
    longest = np.diff(np.flatnonzero(np.r_[True, near, True])).max() - 1
    return bool(close.mean() >= 0.9 and longest < _STRETCH)
