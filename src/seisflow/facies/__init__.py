"""Bayesian classification of facies, the properties that go with them, and net thickness."""

from seisflow.facies._classify import Classification, Prediction, classify
from seisflow.facies._fit import add_class, fit
from seisflow.facies._model import FaciesModel
from seisflow.facies._thickness import ThicknessMap, net_thickness, pore_thickness
from seisflow.facies._validation import Score, Validation, validate

__all__ = [
    "Classification",
    "FaciesModel",
    "Prediction",
    "Score",
    "ThicknessMap",
    "Validation",
    "add_class",
    "classify",
    "fit",
    "net_thickness",
    "pore_thickness",
    "validate",
]
