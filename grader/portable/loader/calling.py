"""Calling a student's function within its CPU limits, and explaining its failures."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .calls import Call, Output, Signature
from .environment import is_array_for_number, may_be_environment
from .failures import Explainer, OutOfTime
from .own_generators import own_seeds
from .patching import patched
from .performing import perform
from .rebinding import restored
from .records import Limits, StudentFailure
from .returns import BadReturn, Collector, UnreadShape
from .seeding import Seeder, mix
from .signatures import Plan, plan_call
from .sources import OWN_GENERATOR, WATCH
from .timing import Timer

__all__ = ["Caller"]

_PROBE_CALLS = 8  # random results are most unlikely to tie in all of them


@dataclass
class Caller:
    """The calls to one function."""

    name: str
    function: Callable[..., Any]
    directory: Path | None
    limits: Limits
    seeder: Seeder
    explainer: Explainer
    earlier: Mapping[str, Any] = field(default_factory=dict)  # globals to put back during each request

    def __post_init__(self) -> None:
        self._plans: dict[str, Plan] = {}
        self._tried = False
        self._first_seconds = 0.0
        self._never_returns = ""
        self._needs_source = False
        self._has_own_seed = False
        self._repeats: bool | None = None

    def call(self, call: Call) -> Output:
        """With no calls to make, the output's `seconds` are those of the tiny first call."""
        self._try_tiny(call.signature)
        self._probe(call.signature)
        return self._request(call) if call.calls else Output(Collector(call).stacks(), self._first_seconds)

    def _try_tiny(self, signature: Signature) -> None:
        """Stop early a function that never returns. Errors are left to the real call."""
        if not self._tried:
            self._tried = True
            try:
                tiny = Call(self.name, signature, [signature.example], mix(self.name))
                self._first_seconds = self._run(tiny, self.limits.tiny_call_seconds).seconds
            except OutOfTime as error:
                self._never_returns = f"{self.name} did not return even for {_small(signature)}. {self._explain(error)}"
            except (Exception, SystemExit) as error:
                self._needs_source = isinstance(error, AttributeError) and "NoneType" in str(error)
            except BaseException as error:
                self._pass_on_interrupt(error)
        if self._never_returns:
            raise StudentFailure("timeout", self._never_returns)

    def _probe(self, signature: Signature) -> None:
        """Find out whether a seed of the student's own makes every call the same. Errors are left to the real call."""
        if self._has_own_seed and self._repeats is None and not (signature.pointwise or signature.is_plain):
            self._repeats = False
            calls = (Call(self.name, signature, [signature.example], mix(self.name, t), _PROBE_CALLS) for t in range(2))
            with suppress(StudentFailure):
                pairs = zip(*(self._request(call).entries for call in calls), strict=True)
                self._repeats = all(np.array_equal(first.values, second.values) for first, second in pairs)

    def _request(self, call: Call) -> Output:
        try:
            return self._run(call, self.limits.cpu_seconds)
        except StudentFailure:
            raise
        except BadReturn as error:
            raise StudentFailure("error", f"{self.name} {error}", isinstance(error, UnreadShape)) from None
        except OutOfTime as error:
            raise StudentFailure("timeout", f"{self.name} took too long. {self._explain(error)}") from None
        except BaseException as error:
            self._pass_on_interrupt(error)
            may_be_ours = may_be_environment(error) or is_array_for_number(error)
            raise StudentFailure("error", f"{self.name} failed. {self._explain(error)}", may_be_ours) from None

    def _run(self, call: Call, seconds: float) -> Output:
        if (asked := repr(call.signature)) not in self._plans:
            self._plans[asked] = plan_call(self.name, self.function, call.signature)
        plan, timer = self._plans[asked], Timer(seconds)
        with patched(call.seed, self.seeder) as patches, restored(self.function, self.earlier):
            with suppress(OSError):
                os.chdir(self.directory or ".")
            WATCH.reset(call.spoil, once=True)
            with own_seeds(self.seeder if self._repeats else None) as seeds:
                entries = timer.run(
                    lambda: perform(plan, call, patches, self.seeder, optional_source=self._needs_source)
                )
            # A seed that went to a library has been replaced already.
            self._has_own_seed |= seeds.met and not self.seeder.seeded_in_call
            self.seeder.has_own_generator |= seeds.has_stepped
            sources = frozenset([*WATCH.seen, *[OWN_GENERATOR] * self.seeder.has_own_generator])
            return Output(entries, timer.spent, sources, self.seeder.ledger.settled())

    def _pass_on_interrupt(self, error: BaseException) -> None:
        """A real Ctrl-C must stop a self-check, but the student's own `raise` is just an error."""
        if isinstance(error, KeyboardInterrupt) and "raise " not in self._explain(error):
            raise error

    def _explain(self, error: BaseException) -> str:
        place, message = self.explainer.explain(error)
        return f"In {place}: {message}" if place else message


def _small(signature: Signature) -> str:
    if signature.pointwise:
        return "one value"
    given = zip(signature.parameters, signature.example, strict=True)
    return (
        ", ".join(f"{name} = {value:g}" for name, value in given if isinstance(value, int | float)) or "a small input"
    )
