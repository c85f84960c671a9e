"""From what a browser or a script sent to the files of a submission."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from werkzeug.datastructures import FileStorage

from grader.errors import InputError
from grader.intake.entries import Entry, is_litter
from grader.intake.unpacking import TooLarge, Unpacker
from grader.site.desk import Refused

MOST_MB = 20
LARGEST_BODY = 256 << 20  # far above that, so that the sender is told, and not just cut off


def unpacked(uploads: Sequence[FileStorage]) -> dict[str, bytes]:
    """By the same rules as for an LMS's download: safe names, zips opened, and a cap on the size."""
    with tempfile.TemporaryDirectory() as scratch:
        entries = []
        for number, upload in enumerate(uploads):
            name = (upload.filename or "").replace("\\", "/").rpartition("/")[2]
            if name.strip(". ") and not is_litter(name):
                upload.save(path := Path(scratch).resolve() / str(number))
                entries.append(Entry((name,), str(path), path.stat().st_size))
        try:
            return Unpacker("the upload", MOST_MB).unpack(entries)
        except InputError as error:
            status = 413 if isinstance(error, TooLarge) else 400
            raise Refused(status, f"{error.problem} {error.remedy} No attempt was used.") from error


def require_something(files: dict[str, bytes]) -> dict[str, bytes]:
    if not any(data.strip() for data in files.values()):
        raise Refused(400, "There was nothing to hand in: no answer and no file. No attempt was used.")
    return files
