"""Programs written as text, which exercises made with release 0.1 use. Write new ones as functions."""

from dataclasses import dataclass, replace

from grader.authoring.rejection import usual_mistakes
from grader.authoring.solution import Mistake
from grader.portable.typed import Expression

_BATCHES = """\
draws = np.empty(0)
while len(draws) < n:
    u, v = np.random.random((2, n - len(draws) + 1000))
    x = {0.proposal.code}
    y = {0.height.code}
    draws = np.append(draws, {0.kept})
return draws[:n]"""

_ONE_AT_A_TIME = """\
draws = []
while len(draws) < n:
    u, v = random.random(), random.random()
    x = {0.proposal.code}
    if {0.height.code} <= {0.density.code}:
        draws.append(x)
return draws"""

_ONE_BATCH = """\
u, v = np.random.random((2, n))
x = {0.proposal.code}
y = {0.height.code}
draws = {0.kept}
"""


@dataclass(frozen=True)
class RejectionProgram:
    """From uniform numbers u and v, propose x = `proposal`(u), and keep it if `height`(x, v) ≤ `density`(x).

    Change a field with `dataclasses.replace` to write a mistake.
    """

    density: Expression
    proposal: Expression
    height: Expression
    keep: str = "x[y <= {f}]"

    @property
    def kept(self) -> str:
        return self.keep.format(f=self.density.code)

    @property
    def code(self) -> str:
        return _BATCHES.format(self)

    def right(self) -> list[str]:
        """Two right programs: in batches, and with a loop."""
        return [self.code, _ONE_AT_A_TIME.format(self)]

    def lowered(self, share: float) -> str:
        """The program whose box or envelope has only that share of the height."""
        return replace(self, keep=f"x[{share:.4f} * y <= {{f}}]").code

    def mistakes(self, part: str, cut: float) -> list[Mistake]:
        """The mistakes in the sampler named `part`. One of them never returns a draw above `cut`."""
        one_batch = _ONE_BATCH.format(self)
        return usual_mistakes(
            part,
            one_batch + "return draws",
            one_batch + "return np.random.choice(draws, n)",
            replace(self, keep=f"x[(y <= {{f}}) & (x < {cut})]").code,
            replace(self, keep="y[y <= {f}]").code,
        )


def inversion_programs(inverse: Expression) -> list[str]:
    """Two right programs for inversion through a formula in u: with arrays, and with a loop that uses 1 − U."""
    return [
        f"u = np.random.random(n)\nreturn {inverse.code}",
        "rng = np.random.default_rng(2024)\n"
        "draws = []\n"
        "while len(draws) < n:\n"
        "    u = 1 - rng.random(min(500, n - len(draws)))\n"
        f"    draws.extend({inverse.code})\n"
        "return draws",
    ]
