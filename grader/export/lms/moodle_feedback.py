"""The zip of feedback files that a Moodle assignment takes."""

import re
from collections.abc import Mapping, Sequence

from grader.course.manifest import Manifest
from grader.export.lms.filling import Remarks, described
from grader.intake.downloads import parse_label
from grader.reports.feedbackpage import feedback_page
from grader.reports.final import Final


def participants_of(finals: Sequence[Final], remarks: Remarks) -> dict[str, str]:
    """By student id, the assignment's number for them: from the download's folder, or else from the roster."""
    numbers = {}
    for final in finals:
        labels = map(parse_label, re.split(r"[/\\]", final.result.source if final.result else ""))
        downloaded = [
            label.account for label in labels if label and label.platform == "Moodle" and not final.student.group
        ]
        listed = [found[1] for alias in final.student.aliases if (found := re.fullmatch(r"Participant (\d+)", alias))]
        if downloaded or listed:
            numbers[final.student.id] = downloaded[-1] if downloaded else listed[0]
        elif final.status != "absent":
            remarks["No file, because their participant number is unknown (see --gradebook)"].append(
                described(final.student)
            )
    return numbers


def feedback_files(
    manifest: Manifest, finals: Sequence[Final], participants: Mapping[str, str], remarks: Remarks
) -> dict[str, bytes]:
    """Pages are made afresh, so that they exist after `--no-feedback` and agree with the exported marks."""
    sources = manifest.sources()
    files = {}
    for paper, final in zip(manifest.papers, finals, strict=True):
        if final.total is None:
            reason = "nothing was handed in" if final.status == "absent" else "they are not marked yet"
            remarks[f"No file, because {reason}"].append(described(final.student))
        elif number := participants.get(final.student.id):
            page = feedback_page(manifest.settings.title, manifest.questions(paper, sources), final)
            # Moodle splits the folder's name at underscores, and ignores what the first piece says.
            name = " ".join(re.findall(r"[^\W_]+", final.student.name))[:60] or "Participant"
            files[f"{name}_{number}_assignsubmission_file/feedback.html"] = page.encode(errors="replace")
    return files
