"""Generate, mark and explain exercises on Monte Carlo methods.

The public API is the assertions here, `grader.authoring`, `mcref` and the `mcgrade` command.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from grader.assertions import (
        assert_behaves_like,
        assert_chain_keeps,
        assert_estimator_converges,
        assert_sampler_follows,
    )

__all__ = ["assert_behaves_like", "assert_chain_keeps", "assert_estimator_converges", "assert_sampler_follows"]


def __getattr__(name: str) -> object:
    # On demand: commands must start without NumPy, and student code's server without the judge.
    if name in __all__:
        from grader import assertions

        return getattr(assertions, name)
    raise AttributeError(f"module 'grader' has no attribute {name!r}")
