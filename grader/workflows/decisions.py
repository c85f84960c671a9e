"""What staff decided, in words, from the adjustments before and after."""

from collections.abc import Iterator

from grader.course.adjustments import Adjustments, Override, Personal
from grader.reports.final import points


def decisions(before: Adjustments, after: Adjustments) -> Iterator[str]:
    if before.released != after.released:
        yield "Released the solutions." if after.released else "Took the solutions back."
    if before.deadline != after.deadline:
        due = after.deadline
        yield (
            f"Set the deadline: {due.shown(due.due)}, {points(due.percent_a_day)}% a day."
            if due
            else "Removed the deadline."
        )
    for part in sorted(before.awards.keys() | after.awards.keys()):
        yield from _override("Everyone", part, before.awards.get(part), after.awards.get(part))
    for part in sorted(before.settlements.keys() | after.settlements.keys()):
        old, new = before.settlements.get(part, {}), after.settlements.get(part, {})
        for way in sorted(old.keys() | new.keys()):
            yield from _override(f"All who are slightly off ({way})", part, old.get(way), new.get(way))
    for id in sorted(before.students.keys() | after.students.keys()):
        yield from _personal(id, before.of(id), after.of(id))


def _personal(id: str, before: Personal, after: Personal) -> Iterator[str]:
    for part in sorted(before.overrides.keys() | after.overrides.keys()):
        yield from _override(id, part, before.overrides.get(part), after.overrides.get(part))
    if accepted := [part or "the whole" for part, mark in after.accepted.items() if before.accepted.get(part) != mark]:
        yield f"{id}: let the automatic marks stand for {', '.join(accepted)}."
    if withdrawn := [part or "the whole" for part in before.accepted if part not in after.accepted]:
        yield f"{id}: no longer let the automatic marks stand for {', '.join(withdrawn)}."
    for part in sorted(before.requests.keys() | after.requests.keys()):
        if before.requests.get(part) != after.requests.get(part):
            yield f"{id}, {part}: {'asked for another look' if part in after.requests else 'request answered'}."
    for part in sorted(before.choices.keys() | after.choices.keys()):
        if not (choice := after.choices.get(part)):
            yield f"{id}, {part}: the terms decide again which answer counts."
        elif choice != before.choices.get(part):
            source = f"attempt {choice.attempt}" if choice.attempt else "the download"
            yield f"{id}, {part}: chose the answer of {source}."
    if before.extension != after.extension:
        yield f"{id}: extension until {after.extension}." if after.extension else f"{id}: extension removed."
    if before.waived != after.waived:
        yield f"{id}: late penalty {'waived' if after.waived else 'no longer waived'}."
    if before.submitted_at != after.submitted_at:
        yield f"{id}: time of handing in {f'set to {after.submitted_at}' if after.submitted_at else 'removed'}."


def _override(who: str, part: str, before: Override | None, after: Override | None) -> Iterator[str]:
    if before == after:
        return
    now, earlier = _given(after), ""
    if before:
        earlier = f"{_given(before)}{f' from {before.by}' if before.by else ''}"
    what = f"removed {earlier}" if not after else f"{now}, in place of {earlier}" if before else now
    yield f"{who}, {part or 'total'}: {what}."


def _given(override: Override | None) -> str:
    if override is None:
        return ""
    mark = [] if override.score is None else [f"{points(override.score)} out of {points(override.out_of)}"]
    return " and ".join([*mark, *[f"the comment {override.comment[:60]!r}"] * bool(override.comment)]) or "no comment"
