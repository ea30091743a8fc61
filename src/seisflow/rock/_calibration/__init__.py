"""Rock models as records, and their calibration to a well."""

from seisflow.rock._calibration._choice import (
    ModelRanking,
    ModelsByFacies,
    fit_by_facies,
    rank_models,
)
from seisflow.rock._calibration._fit import fit_model
from seisflow.rock._calibration._fitted import FittedModel
from seisflow.rock._calibration._model import RockModel

__all__ = [
    "FittedModel",
    "ModelRanking",
    "ModelsByFacies",
    "RockModel",
    "fit_by_facies",
    "fit_model",
    "rank_models",
]
