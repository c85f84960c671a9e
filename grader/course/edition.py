"""A digest of the code that decides marks, so that stored marks go stale whenever that code changes."""

import hashlib
from pathlib import Path

import numpy as np

_GRADER = Path(__file__).resolve().parents[1]
# These only ask for marks or show them. Any other package counts, so that a new one cannot be forgotten.
_NOT_MARKING = {"audit", "charts", "cli", "demo", "export", "paper", "reports", "scaffold", "site", "workflows"}
_NOT_MARKING |= {"builtin"}  # each exercise has a digest of its own


def _digest() -> str:
    digest = hashlib.sha256(np.__version__.encode())  # its generators make the draws
    for package in (_GRADER, _GRADER.parent / "mcref"):
        for path in sorted(package.rglob("*.py")):
            if path.relative_to(package).parts[0] not in _NOT_MARKING:
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


# Taken on import, so that it is of the code that is running even if the files are upgraded meanwhile.
MARKING_CODE = _digest()
