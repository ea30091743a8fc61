"""Pipelines over SEG-Y files that are larger than memory."""

from seisflow.survey._map_segy import FailedGather, SurveyError, SurveyRun, map_segy
from seisflow.survey._sources import Pair

__all__ = ["FailedGather", "Pair", "SurveyError", "SurveyRun", "map_segy"]
