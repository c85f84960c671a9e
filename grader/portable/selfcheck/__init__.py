"""The students' self-check. It tells whether work can be marked, and knows nothing of whether it is right."""

from .examining import examine_job
from .handing_in import hand_in
from .reporting import check_folder, report

__all__ = ["check_folder", "examine_job", "hand_in", "report"]
