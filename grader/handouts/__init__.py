"""What `generate` writes: each student's files, and the answer key for staff."""

from grader.handouts.files import handout_files
from grader.handouts.key import answer_key_files

__all__ = ["answer_key_files", "handout_files"]
