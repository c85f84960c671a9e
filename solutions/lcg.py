from typing import Any

import mcref
from grader.authoring import Mistake, Solution, Values

WORKED = r"""
{% set states = [seed] + small.sequence(seed, [8, [period + 2, 32] | min] | max).tolist() %}
Each step multiplies, adds, and keeps the remainder after division by ${{ m }}$.

| $i$ | $a Z_{i-1} + c$ | $Z_i$ | $U_i$ |
| --- | --- | --- | --- |
{% for z in states[1:] %}
| {{ loop.index }} | {{ a * states[loop.index0] + c }} | {{ z }} | {{ (z / m) | fixed(3) }} |
{% endfor %}

Each value decides the next, so the sequence repeats as soon as one value comes back. Here the cycle takes
${{ period }}$ step{{ "s" if period > 1 else "" }}, which is the period.

By the Hull–Dobell theorem, a generator has full period exactly when all three of these conditions hold:

1. $c$ and $m$ have no common factor;
2. every prime factor of $m$ divides $a - 1$;
3. if 4 divides $m$, it also divides $a - 1$.

| $(a, c, m)$ | condition 1 | condition 2 | condition 3 | full period |
| --- | --- | --- | --- | --- |
{% for g in candidates %}
| $({{ g.a }}, {{ g.c }}, {{ g.m }})$ |
{%- for holds in g.hull_dobell() %} {{ "holds" if holds else "fails" }} |
{%- endfor %} {{ "yes" if g.hull_dobell() else "no" }} |
{% endfor %}

For generator B, use Python's own integers, which are exact at any size. This prints {{ big.state(big_seed, step) }}.

```python
z = {{ big_seed }}
for _ in range({{ step }}):
    z = ({{ big_a }} * z{{ " + %d" % big_c if big_c else "" }}) % {{ big_m }}
print(z)
```
"""

CONDITIONS = {
    "common-factor-overlooked": "Look at c too. If it shares a factor with m, some remainders are never reached.",
    "prime-factor-overlooked": "Factorise m. Every one of its primes must divide a − 1, not just some of them.",
    "rule-of-four-overlooked": "A modulus that is a multiple of 4 asks more of a − 1 than being even.",
}  # in the order of mcref.HullDobell


def mistakes(v: Values) -> list[Mistake]:
    def wrong_states(id: str, advice: str, states: list[int], **more: Any) -> Mistake:
        return Mistake(id, advice, lcg_sequence=states, lcg_uniforms=[z / v.m for z in states[:3]], **more)

    states = v.small.sequence(v.seed, 8).tolist()
    found = [
        wrong_states(
            "seed-counted", "You are one step behind. The seed is Z₀, and Z₁ is the first value computed from it.",
            [v.seed, *states[:-1]], lcg_far_term=v.big.state(v.big_seed, v.step - 1),
        ),
        wrong_states(
            "increment-left-out", "The increment is missing. Add c after multiplying, before taking the remainder.",
            mcref.LCG(v.a, 0, v.m).sequence(v.seed, 8).tolist(),
        ),
        wrong_states(
            "added-before-multiplying", "This is a·(Z + c). Multiply first, then add.",
            mcref.LCG(v.a, v.a * v.c, v.m).sequence(v.seed, 8).tolist(),
        ),
        Mistake(
            "divided-by-largest-value", "These are divided by m − 1. Dividing by m keeps every U below 1.",
            lcg_uniforms=[z / (v.m - 1) for z in states[:3]],
        ),
        Mistake(
            "repeat-counted", "The value that closes the cycle is counted twice. Count steps until a value returns.",
            lcg_period=v.period + 1,
        ),
        Mistake(
            "one-step-too-many", "This is the next term. Check how many times your loop updates Z.",
            lcg_far_term=v.big.state(v.big_seed, v.step + 1),
        ),
    ]  # fmt: skip
    if v.period + 1 < v.m:
        advice = "The modulus is only the longest possible period. Follow the sequence until a value returns."
        found.append(Mistake("modulus-for-period", advice, lcg_period=v.m))
    tests = [candidate.hull_dobell() for candidate in v.candidates]
    for skipped, (id, advice) in enumerate(CONDITIONS.items()):
        verdicts = [all(test[:skipped] + test[skipped + 1 :]) for test in tests]
        if verdicts != [all(test) for test in tests]:
            found.append(Mistake(id, advice, lcg_full_period=verdicts))
    return found


solution = Solution(worked=WORKED, mistakes=mistakes)
