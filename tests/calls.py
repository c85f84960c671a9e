"""Short ways for tests to call a loaded function."""

from grader.portable.loader.calls import Call, Returned, Signature
from grader.stats.sampler_trial import sample

__all__ = ["estimate", "evaluate", "sample"]


def estimate(work, name, sizes, seed, width=1):
    signature = Signature(["n"], [Returned("estimate")] * width, [100])
    return work.call(Call(name, signature, [[n] for n in sizes], seed)).table


def evaluate(work, name, points):
    signature = Signature(["x"], [Returned("value")], [points[len(points) // 2]], pointwise=True)
    return work.call(Call(name, signature, [[x] for x in points])).entries[0].values
