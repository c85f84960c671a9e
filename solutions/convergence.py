import math

from grader.authoring import Mistake, Solution, Values

WORKED = r"""
**Orders.** Monte Carlo's standard error is $\sigma/\sqrt{N}$ in every dimension, so its order is $1/2$. A grid of
$N$ points has $N^{1/d}$ along each axis, so $h = N^{-1/d}$, and an error proportional to $h^k$ has order $k/d$. For
$d = {{ dimension }}$ that is ${{ orders[1] }}$ for {{ simple }} and ${{ orders[2] }}$ for {{ refined }}.

**Ties.** $k/d = 1/2$ when $d = 2k$: at $d = {{ ties[0] }}$ for {{ simple }} and $d = {{ ties[1] }}$ for
{{ refined }}. In higher dimensions Monte Carlo converges faster.

**Comparison.** For $d = {{ rival_dimension }}$, {{ rival_name }} has order ${{ rival_order }}$, against Monte Carlo's
${{ orders[0] }}$. {{ verdict }}

**Cost.** To divide $\sigma/\sqrt{N}$ by ${{ gain }}$, multiply $N$ by ${{ gain }}^2 = {{ gain ** 2 }}$.

**Slope.** With the same base in both logarithms,

$$\frac{\log({{ errors[1] }}/{{ errors[0] }})}{\log({{ sizes[1] }}/{{ sizes[0] }})} = {{ slope | fixed(3) }}.$$
"""


def mistakes(v: Values) -> list[Mistake]:
    monte_carlo, grid, _ = v.verdicts

    def choosing(option: str) -> dict:
        return {} if option == v.verdict else {"convergence_winner": option}

    found = [
        Mistake(
            "dimension-ignored", "The step is 1/N only in one dimension. Work out how many of the N points lie along "
            "each axis.", convergence_orders=[0.5, *v.powers], **choosing(grid),
        ),
        Mistake(
            "error-like-one-over-n", "It is the variance of a Monte Carlo estimate that falls like 1/N. The error is "
            "its square root.", convergence_orders=[1, *v.orders[1:]], convergence_ties=v.powers,
            convergence_cost=v.gain,
        ),
        Mistake(
            "monte-carlo-depends-on-dimension", "Monte Carlo averages N independent values, however many coordinates "
            "a point has. Its order does not depend on d.", convergence_orders=[0.5 / v.dimension, *v.orders[1:]],
        ),
        Mistake(
            "orders-negative", "These are the exponents of N. The order p is defined with the minus sign taken out.",
            credit=0.5, convergence_orders=[-order for order in v.orders],
        ),
        Mistake(
            "first-win-for-tie", "These are the first dimensions in which Monte Carlo is strictly faster. The question "
            "asks where the orders are equal.", credit=0.5, convergence_ties=[tie + 1 for tie in v.ties],
        ),
        Mistake(
            "slope-sign-lost", "The error falls as N grows, so the line slopes downwards.",
            credit=0.5, convergence_slope=-v.slope,
        ),
        Mistake(
            "axes-swapped", "This is the slope of log N against log(error). The error belongs on the vertical axis.",
            convergence_slope=1 / v.slope,
        ),
        Mistake(
            "mixed-logarithms", "A natural logarithm was divided by one to base 10. Use the same base on both axes.",
            convergence_slope=v.slope * math.log(10),
        ),
    ]  # fmt: skip
    if v.verdict != monte_carlo:
        advice = "Monte Carlo wins only when the dimension is high enough. Compare the two orders at this d."
        found.append(Mistake("monte-carlo-always-wins", advice, convergence_winner=monte_carlo))
    return found


solution = Solution(worked=WORKED, mistakes=mistakes)
