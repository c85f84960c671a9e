"""Making an earlier answer count."""

from grader.course.adjustments import TOTAL, Choice
from grader.course.counting import Record, Sending
from grader.errors import InputError


def choices_of(record: Record, attempt: int, part: str, student_id: str, *, by_staff: bool = True) -> dict[str, Choice]:
    """For one part, or with TOTAL for every part that the attempt answers. Attempt 0 is the download."""
    marked = record.marked
    if not (sending := next((sending for sending in marked if sending.attempt == attempt), None)):
        there_are = ", ".join(str(sending.attempt or "download") for sending in marked)
        wanted = f"attempt {attempt}" if attempt else "download"
        remedy = f"Choose from: {there_are}." if there_are else "Nothing of theirs has been marked."
        raise InputError(f"{student_id} has no marked {wanted}.", remedy=remedy)
    if not record.attempts:
        raise InputError(f"{student_id} has handed in nothing on the site, so their download counts already.")
    if not (parts := [name for name in sending.answers if part in (TOTAL, name)]):
        having = ", ".join(str(other.attempt or "download") for other in marked if part in other.answers)
        problem = f"{sending.label.capitalize()} of {student_id} has no answer to {part or 'any part'}."
        raise InputError(problem, remedy=f"Choose from: {having}." if having else "")
    last, download = max(sending.attempt for sending in marked), record.download or Sending(0)
    return {name: Choice(attempt, sending.identity(name), last, download.identity(name), by_staff) for name in parts}
