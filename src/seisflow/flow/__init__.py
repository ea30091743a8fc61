"""Pipelines and studies: running them, recording them, caching them and carrying errors through."""

from seisflow.flow._cache import Cache
from seisflow.flow._draws import Uncertain
from seisflow.flow._fan_out import Branches, fan_out
from seisflow.flow._fault import Fault
from seisflow.flow._histories import Histories
from seisflow.flow._history import Call, History, Note, Provenance, Stage
from seisflow.flow._pipeline import Pipeline, identity, step
from seisflow.flow._propagate import Propagated, propagate

__all__ = [
    "Branches",
    "Cache",
    "Call",
    "Fault",
    "Histories",
    "History",
    "Note",
    "Pipeline",
    "Propagated",
    "Provenance",
    "Stage",
    "Uncertain",
    "fan_out",
    "identity",
    "propagate",
    "step",
]
