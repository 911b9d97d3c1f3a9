import numpy as np
import pytest
from scipy import stats

from spanwise.sampling.chunks import Sampler
from spanwise.sampling.means import Tally, estimate_of, sample_until
from spanwise.sampling.streams import addressed_normals, quick_normals


def coin(sampler, chance, most=10**6):
    def work(chunk):
        return Tally.of(1.0 * (chunk.rng().random(chunk.size) < chance))

    return estimate_of(sample_until(sampler, work, size=500, precision=0.05, most=most), 0.05, ceiling=1)


def test_workers_do_not_change_the_result():
    assert coin(Sampler(3, 1), 0.02) == coin(Sampler(3, 5), 0.02) != coin(Sampler(4, 1), 0.02)


@pytest.mark.parametrize(("chance", "most"), [(0.05, 10**6), (0.002, 1500), (1e-4, 1000)])
def test_intervals_hold_the_truth(chance, most):
    intervals = [coin(Sampler(seed), chance, most).interval for seed in range(400)]
    assert np.mean([low <= chance <= high for low, high in intervals]) > 0.92


def test_nothing_seen_is_an_upper_bound():
    estimate = coin(Sampler(), 0, 3000)
    assert estimate.upper_bound
    assert estimate.value == pytest.approx(3 / 3000, rel=0.01)


def test_tallies_add_up():
    values = np.random.default_rng(0).normal(1e6, 1, (100, 2))
    total = Tally.of(values[:30]) + Tally.of(values[30:])
    assert total.error == pytest.approx(stats.sem(values))


def test_addressed_draws_are_normal_independent_and_addressable():
    block = addressed_normals(5, 20_000, np.arange(6))
    assert stats.kstest(block.ravel(), "norm").pvalue > 0.01
    assert np.abs(np.corrcoef(np.hstack([block[1:], block[:-1]]).T) - np.eye(12)).max() < 0.03
    assert (addressed_normals(5, 20_000, np.array([4, 1])) == block[:, [4, 1]]).all()


def test_quick_normals_are_normal_into_the_tails():
    draws = quick_normals(Sampler().rng("test"), 4_000_001)
    assert stats.kstest(draws[::7], "norm").pvalue > 0.01
    assert (np.abs(draws) > 3.5).mean() == pytest.approx(2 * stats.norm.sf(3.5), rel=0.08)
    assert abs(np.corrcoef(draws[:2_000_000] ** 2, draws[2_000_001:] ** 2)[0, 1]) < 0.003
