"""An assignment's settings, which the manifest keeps."""

from dataclasses import dataclass

from grader.judge.results import FOLLOW_THROUGH, Credits
from grader.portable.loader.records import Limits
from grader.stats.rounds import DEFAULT_RATE, Policy


@dataclass(frozen=True)
class Settings:
    title: str = "Assignment"
    hand_in: str = ""  # Markdown for the handout: where and how to hand in
    versions: int | None = None  # how many different papers the class shares; None for one a student
    groups: bool = False  # one variant and one mark for each of the roster's groups
    false_failure_rate: float = DEFAULT_RATE
    follow_through: float = FOLLOW_THROUGH
    other_method: float = Credits.other_method
    slightly_off: float | None = None  # the share of the points for work that is; None leaves it to staff
    cpu_limit: float = Limits.cpu_seconds
    statement_limit: float = Limits.statement_seconds
    memory_mb: int = Limits.memory_mb
    scratch_mb: int = Limits.scratch_mb

    @property
    def policy(self) -> Policy:
        return Policy(self.false_failure_rate)

    @property
    def credits(self) -> Credits:
        return Credits(self.follow_through, self.other_method, self.slightly_off)

    @property
    def limits(self) -> Limits:
        return Limits(
            cpu_seconds=self.cpu_limit,
            statement_seconds=self.statement_limit,
            # In step with the main limit, so that raising it also helps a function with a slow start.
            tiny_call_seconds=min(self.cpu_limit, Limits.tiny_call_seconds * max(1, self.cpu_limit / 30)),
            memory_mb=self.memory_mb,
            scratch_mb=self.scratch_mb,
        )
