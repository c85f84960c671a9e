"""Marking one hand-in from the site, into the same results as `grade`."""

from dataclasses import replace
from pathlib import Path

from grader.course.adjustments import read_adjustments
from grader.course.hand_ins import HandIn, hand_ins
from grader.course.history import changing
from grader.course.locking import exclusive
from grader.course.manifest import Paper
from grader.course.store import result_text
from grader.examiner.marker import Marker
from grader.files import write_atomically
from grader.reports import FeedbackWriter
from grader.reports.final import final_marks
from grader.reports.gradebook import header_of, row_of, write_gradebook
from grader.workflows.scripts import Marked, earlier_result, mark_script, read_script, store

_SMALL_CLASS = 50  # whose gradebook is quick enough to write for every hand-in


def mark_hand_in(root: Path, marker: Marker, paper: Paper, hand_in: HandIn) -> None:
    """The latest attempt counts. An attempt's own result is written last, so a run that is killed is simply
    repeated."""
    manifest = marker.manifest
    script = read_script(root, (paper, hand_in.submission), None)
    result, mates = replace(mark_script(marker, script).result, has_old_time=False), manifest.mates(paper)
    with exclusive(root):
        if hand_ins(root, manifest, paper)[-1:] == [hand_in]:
            with changing(root, "hand-in", by=paper.student.id) as change:
                for mate in mates:
                    own = replace(result, id=mate.student.id, name=mate.student.name)
                    store(change, replace(script, earlier=earlier_result(root, own.id)), Marked(own, None, False))
                    FeedbackWriter(root, manifest).write(mate, manifest.questions(mate, marker.sources), own)
                change.tell([f"Marked attempt {hand_in.attempt} of {paper.student.id}."])
            if len(manifest.papers) <= _SMALL_CLASS:
                finals = list(final_marks(root, manifest, read_adjustments(root)))
                write_gradebook(root, [header_of(finals[0]), *(row_of(n, final) for n, final in enumerate(finals, 1))])
        write_atomically(hand_in.result, result_text(result), private=True)
