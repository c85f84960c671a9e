import pytest

from grader.stats.sampler_findings import count_finding


@pytest.mark.parametrize(
    ("counts", "mistake"),
    [
        ((52_000,), None),
        ((51_999, 51_999), "one-draw-short"),
        ((26_113, 25_961), "n-proposals"),
        ((26_100, 25_961), "n-proposals"),
        ((26_113, 26_113), "wrong-count"),
        ((26_000, 26_000), "wrong-count"),
        ((1234,) * 43, "wrong-count"),
        ((104_000,), "wrong-count"),
    ],
)
def test_a_wrong_count_is_named_by_how_it_varies(counts, mistake):
    finding = count_finding(counts, 52_000)
    assert (finding and finding.mistake) == mistake
