"""The one place that imports Hypothesis, which is optional."""

from collections.abc import Callable
from typing import Any

from seisflow.errors import MissingExtraError
from seisflow.records._frozen import describe
from seisflow.testing._assertions import breach_of
from seisflow.testing._source import as_source

try:
    import hypothesis
    from hypothesis import strategies as st
    from hypothesis.extra.numpy import arrays
except ImportError as error:
    raise MissingExtraError(
        "seisflow.testing needs Hypothesis. Install seisflow with its 'testing' extra."
    ) from error

__all__ = ["arrays", "hypothesis", "st", "try_on"]


def try_on(law: str, check: Callable[..., bool], **strategies: st.SearchStrategy[Any]) -> None:
    """Run a check on generated arguments, and report the smallest that fail it.

    The check says whether it had numbers to judge, since a gap matches a gap and proves nothing.
    The number of examples is that of the active Hypothesis profile. Runs are repeatable.
    """
    judged: list[bool] = []
    breaches = [0.0]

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
            judged.append(check(**arguments))
        except AssertionError as failure:
            breaches.append(size := breach_of(failure))
            sizes = (
                f"\nThe breach is {100 * size:.3g} % here, and the largest met was "
                f"{100 * max(breaches):.3g} %."
            )
            shown = "".join(
                f"\n  # {' '.join(describe(item).split())}\n  {name} = {as_source(item)}"
                for name, item in arguments.items()
            )
            raise AssertionError(
                f"{law}: {failure}{sizes if size else ''}\nSmallest counter-example:{shown}"
            ) from None

    attempt()
    if sum(judged) < 0.3 * len(judged):
        raise AssertionError(
            f"Nothing was verified: the function gave only NaN for {judged.count(False)} of "
            f"{len(judged)} examples. Mend it, or give a strategy for inputs that it can take."
        )
