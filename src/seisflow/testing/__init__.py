"""Strategies, assertions and laws of physics for testing any function with Hypothesis."""

from seisflow.testing import defects, laws, strategies
from seisflow.testing._adapter import adapt
from seisflow.testing._assertions import assert_close

__all__ = ["adapt", "assert_close", "defects", "laws", "strategies"]
