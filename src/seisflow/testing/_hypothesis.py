"""The one place that imports Hypothesis, which is optional."""

from collections.abc import Callable
from typing import Any

from seisflow.errors import MissingExtraError
from seisflow.records._frozen import describe

try:
    import hypothesis
    from hypothesis import strategies as st
    from hypothesis.extra.numpy import arrays
except ImportError as error:
    raise MissingExtraError(
        "seisflow.testing needs Hypothesis. Install seisflow with its 'testing' extra."
    ) from error

__all__ = ["arrays", "hypothesis", "st", "try_on"]


def try_on(law: str, check: Callable[..., None], **strategies: st.SearchStrategy[Any]) -> None:
    """Run a check on generated arguments, and report the smallest that fail it.

    The number of examples is that of the active Hypothesis profile. Runs are repeatable.
    """

    @hypothesis.settings(
        derandomize=True,
        database=None,
        deadline=None,
        phases=set(hypothesis.settings().phases) - {hypothesis.Phase.explain},
        report_multiple_bugs=False,
        suppress_health_check=[hypothesis.HealthCheck.too_slow],
    )
    @hypothesis.given(st.fixed_dictionaries(strategies))
    def attempt(arguments: dict[str, Any]) -> None:
        try:
            check(**arguments)
        except AssertionError as failure:
            shown = "".join(f"\n  {name} = {describe(item)}" for name, item in arguments.items())
            raise AssertionError(f"{law}: {failure}\nSmallest counter-example:{shown}") from None

    attempt()
