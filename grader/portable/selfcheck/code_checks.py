"""Trying a function against its declared signature: the shape of its results, their range, and its speed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..loader.calls import Call, Floats, Output, Signature, revived
from ..loader.interpreting import require_function
from ..loader.records import Answer, StudentFailure, Work
from ..loader.sources import NOT_SAMPLERS, PICKERS
from .forms import Form, Remark

_FIRST_SIZE, _MOST_CALLS = 200, 8
_ODD_SIZES = (7, 1)
_ENOUGH_SECONDS = 0.5  # a call that takes this long is timed well enough to project from
_SAFE_SHARE = 0.2  # of the limit: the marking machine may be slower, and may ask for more draws


def check_function(form: Form, answer: Answer, work: Work, limit: float) -> Iterator[Remark]:
    signature = Signature.from_json(form.signature or {})
    require_function(form.name, answer, signature)
    work.call(Call(form.name, signature, [signature.example]))  # the first call pays for imports
    wanted = [Call(form.name, signature, [revived(arguments)], 1, count) for arguments, count in form.calls]
    remarks: list[Remark] = []
    projected = 0.0
    for call in wanted:
        if projected < limit:
            tried, output, seconds = _tried(work, call)
            projected += seconds
            remarks = remarks or list(_faults(form, tried, output))
    if not remarks and "n" in signature.returns[0].shape[:1]:
        for odd in (_sized(wanted[0], n) for n in _ODD_SIZES):
            with suppress(StudentFailure):
                remarks = remarks or list(_faults(replace(form, random=False, allowed=None), odd, work.call(odd)))
    yield from remarks
    yield _speed(form, _task(wanted), projected, limit)


def _tried(work: Work, wanted: Call) -> tuple[Call, Output, float]:
    """A part of the wanted calls that does not take long, its output, and the time that all of them would take."""
    n = _size(wanted)
    call = _sized(replace(wanted, count=1), min(n, _FIRST_SIZE))
    output = work.call(call)
    each = output.seconds
    while _size(call) < n and output.seconds < _ENOUGH_SECONDS:
        earlier_size, earlier_seconds, call = _size(call), output.seconds, _sized(call, min(5 * _size(call), n))
        output = work.call(call)
        growth = max(output.seconds - earlier_seconds, 0) / (_size(call) - earlier_size)
        each = output.seconds + growth * (n - _size(call))
    if wanted.count > 1 and _size(call) == n and each * _MOST_CALLS < 4 * _ENOUGH_SECONDS:
        call = replace(wanted, count=min(wanted.count, _MOST_CALLS))
        output = work.call(call)
        each = output.seconds / call.count
    return call, output, each * wanted.count


def _size(call: Call) -> int:
    return int(dict(zip(call.signature.parameters, call.arguments[0], strict=True)).get("n", 0))


def _sized(call: Call, n: int) -> Call:
    given = zip(call.signature.parameters, call.arguments[0], strict=True)
    return replace(call, arguments=[[n if name == "n" else value for name, value in given]])


def _task(calls: list[Call]) -> str:
    count, largest, first = sum(call.count for call in calls), max(map(_size, calls)), calls[0].signature.returns[0]
    if count == 1 and largest and first.is_ragged:
        return f"Marking asks for at least {largest:,} {first.label}"
    times = "once" if count == 1 else f"{count:,} times"
    return f"Marking calls it at least {times}" + (f", with n up to {largest:,}" if largest else "")


def _faults(form: Form, call: Call, output: Output) -> Iterator[Remark]:
    for entry, stack in zip(call.signature.returns, output.entries, strict=True):
        if entry.is_ragged and entry.shape[0] is not None and stack.counts[0] != stack.most_rows:
            text = f"It returned {stack.counts[0]:,} {entry.label} when asked for {stack.most_rows:,}."
            yield Remark(form.name, "problem", text)
    first, values = call.signature.returns[0], output.entries[0].values
    if first.is_ragged:
        if values.size and (fault := _values_fault(form, first.label, values.ravel())):
            yield Remark(form.name, "problem", fault)
    elif not all(np.isfinite(stack.values).all() for stack in output.entries):
        size = f"With n = {_size(call)} it" if _size(call) else "It"
        yield Remark(form.name, "problem", f"{size} returned a value that is not a finite number.")
    elif form.random and call.count > 1 and all((s.values == s.values[:1]).all() for s in output.entries):
        text = f"It returned the same value in {call.count} calls. A simulation should vary."
        yield Remark(form.name, "warning", text)
    if form.allowed is not None and (banned := sorted(output.sources - {*form.allowed} - PICKERS - NOT_SAMPLERS)):
        text = f"It calls a library's {' and '.join(banned)} sampler. Draws that come from it lose marks."
        yield Remark(form.name, "warning", text)


def _values_fault(form: Form, label: str, draws: Floats) -> str:
    if unreal := np.count_nonzero(~np.isfinite(draws)):
        return f"{unreal:,} of {len(draws):,} {label} are not finite numbers."
    low, high = form.support
    slack = 1e-2 * np.ptp(np.percentile(draws, [5, 95])) + 1e-6 * np.abs(draws).max()
    for outside, side, end in ((draws < low - slack, "below", low), (draws > high + slack, "above", high)):
        if outside.any():
            return (
                f"{outside.sum():,} of {len(draws):,} {label} lie {side} {end:g}, where the support ends. "
                f"One is {draws[outside][0]:.4g}."
            )
    if form.random and not np.ptp(draws):
        return f"All {len(draws):,} {label} are {draws[0]:.4g}."
    return ""


def _speed(form: Form, task: str, seconds: float, limit: float) -> Remark:
    took = "under 0.1" if seconds < 0.1 else f"about {seconds:.1f}"
    text = f"{task}: {took} s here, of the {limit:g} s allowed."
    if seconds <= _SAFE_SHARE * limit:
        return Remark(form.name, "ok", f"Runs. {text}")
    advice = "NumPy arrays are much faster than a loop."
    if seconds > limit:
        advice += " Slow code is judged on what fits the limit, and loses no marks for it."
    return Remark(form.name, "warning", f"Slow. {text} {advice}")
