import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
Scale each term to area 1 on $[{{ a }}, {{ b }}]$, integrate it from ${{ a }}$, and solve $F_i(x) = u$ for $x$:

{% for i in (1, 2) %}
$$f_{{ i }}(x) = {{ components[i - 1] }}, \qquad F_{{ i }}(x) = {{ cdfs[i - 1] }}, \qquad
F_{{ i }}^{-1}(u) = {{ inverses[i - 1] }}.$$

{% endfor %}
A weight is the area under its term of $f$. That gives $w_1 = {{ weights[0] }}$ and $w_2 = {{ weights[1] }}$, which add
up to 1. One uniform number picks the component, and a second, independent one is put through that component's inverse:

{{ listing() }}

{% if a < 0 %}

The odd root of a negative number is real, but `**` does not find it: use `np.cbrt`, or treat the sign separately.
{% endif %}
"""


def sample_mixture(v: Values, n: int) -> np.ndarray:
    u = np.random.random(n)
    first = v.inverses[0](u)
    second = v.inverses[1](u)
    is_first = np.random.random(n) < float(v.weights[0])
    return np.where(is_first, first, second)


def from_two_samples(v: Values, n: int) -> np.ndarray:
    first, second = v.inverses[0](np.random.random(n)), v.inverses[1](np.random.random(n))
    return np.choose(np.random.choice(2, n, p=[float(v.weights[0]), float(v.weights[1])]), [first, second])


def right(v: Values) -> dict:
    return {"sample_mixture": [sample_mixture, from_two_samples]}


def mistakes(v: Values) -> list[Mistake]:
    def wrong_weight(id: str, advice: str, w: float) -> Mistake:
        weights = [w, 1 - w]
        return Mistake(id, advice, mixture_weights=weights, sample_mixture=changed(sample_mixture, weights=weights))

    def wrong_inverses(id: str, advice: str, u: str, credit: float = 0) -> Mistake:
        first, second = (formula(f, u=formula(u, w=w)) for f, w in zip(v.inverses, v.weights, strict=True))
        return Mistake(id, advice, credit=credit, mixture_inverse_1=first, mixture_inverse_2=second)

    w = float(v.weights[0])
    found = [
        wrong_weight(
            "coefficients-as-weights", "The terms' coefficients are not their weights. A weight is the area under "
            "its term, since each component must have area 1.", v.p / (v.p + v.q),
        ),
        wrong_weight(
            "weights-swapped", "Each component has the other's weight. Check which one U < w picks.", v.weights[1]
        ),
        wrong_inverses(
            "weight-left-in-component", "The term is inverted with its weight still in. Scale it to area 1 first.",
            "u/w",
        ),
        wrong_inverses(
            "u-for-one-minus-u", "This inverts 1 − F. That makes a right sampler, but F⁻¹ must increase with u.",
            "1 - u", credit=0.5,
        ),
        Mistake(
            "draws-averaged", "This is a weighted average of two draws. It is the densities that add: each draw "
            "comes from just one component, picked at random.",
            sample_mixture=changed(from_two_samples, returns=lambda first, second: w * first + (1 - w) * second),
        ),
        Mistake(
            "one-uniform-for-both", "The number that picked the component is used again, but is then no longer "
            "uniform on (0, 1). Draw a new one.",
            sample_mixture=changed(sample_mixture, is_first=lambda u: u < w),
        ),
    ]  # fmt: skip
    if v.a == -v.b:
        found += [
            Mistake(
                "negative-half-lost", "The second component never gives a negative value. Integrate it from the "
                "lower end of the interval, not from 0.",
                mixture_inverse_2=formula("b*u^(1/n)", b=v.b, n=v.k + 1),
                sample_mixture=changed(sample_mixture, second=lambda u: v.b * u ** (1 / (v.k + 1))),
            ),
            Mistake(
                "root-of-negative", "In NumPy a fractional power of a negative number is NaN. Take the root of the "
                "absolute value, and put the sign back.",
                sample_mixture=changed(sample_mixture, second=lambda u: v.b * (2 * u - 1) ** (1 / (v.k + 1))),
            ),
        ]  # fmt: skip
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
