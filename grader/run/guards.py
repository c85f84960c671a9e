"""Which guards this machine offers, and what stays unprotected without the others."""

import os
import sys
from dataclasses import dataclass

from grader.errors import InputError, suggestion
from grader.run.setup import Guards

_SWITCHES = ("fork", "landlock", "seccomp", "namespaces")


@dataclass(frozen=True)
class Protection:
    gaps: tuple[str, ...]  # plain sentences on what is unprotected

    @property
    def complete(self) -> bool:
        return not self.gaps


def protection() -> Protection:
    """How well student code can be confined on this machine."""
    return Protection(gaps(available_guards()))


def switched_off() -> set[str]:
    names = set(os.environ.get("MCGRADE_DISABLE", "").lower().replace(",", " ").split())
    for name in sorted(names.difference(_SWITCHES)):
        raise InputError(f"{name!r} is unknown.", place="MCGRADE_DISABLE", remedy=suggestion(name, _SWITCHES))
    return names


def can_fork() -> bool:
    # macOS has fork, but its system libraries are not safe to use after one.
    return "fork" not in switched_off() and sys.platform == "linux"


def available_guards() -> Guards:
    off = switched_off()
    if sys.platform != "linux":
        return Guards()
    from grader.run.linux import landlock, seccomp

    abi = 0 if "landlock" in off else landlock.abi_version()
    return Guards(
        landlock=abi,
        seccomp="seccomp" not in off and seccomp.supported(),
        namespaces="namespaces" not in off,
        other_user=not abi and os.geteuid() == 0,
    )


def gaps(guards: Guards) -> tuple[str, ...]:
    found = []
    if guards.other_user:
        found.append(
            "Student code can read and write whatever is open to every user of this machine, which may "
            "include the course folder and the installed solutions (no Landlock)."
        )
    elif not guards.landlock:
        found.append(
            "Student code can read, change and delete your files, including the course secret, the solutions "
            "and classmates' work (no Landlock)."
        )
    if not guards.seccomp:
        found.append("Student code may reach the network and local services (no seccomp).")
        found.append("Student code may signal other programs, and start some that outlive it (no seccomp).")
        if guards.landlock:
            found.append("Student code can change the permissions and dates of your files (no seccomp).")
    return tuple(found)
