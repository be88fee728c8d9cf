import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from analysis.core import cache
from analysis.core.digest import digest
from analysis.core.threads import thread_map


@cache.step
def doubled(values):
    return 2 * values


NAME = f"{__name__}.doubled"


def test_a_step_runs_once_for_equal_content(steps):
    doubled(np.arange(5.0))
    np.testing.assert_array_equal(doubled(np.arange(5.0)), [0, 2, 4, 6, 8])
    assert steps == {NAME: 1}


def test_large_arrays_that_differ_in_one_sample_do_not_collide():
    first = np.zeros(3_000_000)
    second = first.copy()
    second[1_234_567] = 1e-9
    assert digest(first) != digest(second)
    assert digest(first) != digest(first.reshape(3, -1))


def test_an_array_that_changes_is_read_again(steps):
    values = np.zeros(3)
    doubled(values)
    values[0] = 1
    assert doubled(values)[0] == 2


def test_the_cache_stays_within_its_bound_and_drops_the_oldest(steps):
    cache.resize(3.5)
    megabytes = [np.full(2**17, float(i)) for i in range(10)]
    for values in megabytes:
        doubled(values)
        assert cache.size_megabytes() <= 3.5
    doubled(megabytes[-1])
    assert steps[NAME] == 10
    doubled(megabytes[0])
    assert steps[NAME] == 11


def test_what_nobody_asks_for_is_dropped(steps, monkeypatch):
    doubled(np.ones(1000))
    assert cache.size_megabytes() > 0
    monkeypatch.setattr(cache, "IDLE_SECONDS", 0)
    cache.drop_idle()
    assert cache.size_megabytes() == 0


def test_visitors_who_ask_at_once_share_one_computation(steps):
    together = threading.Barrier(8)

    def ask(_):
        together.wait()
        return doubled(np.arange(500_000.0))

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(ask, range(8)))
    assert all(answer is answers[0] for answer in answers)


def test_threads_keep_the_order(monkeypatch):
    monkeypatch.setenv("EEGLENS_THREADS", "4")
    assert thread_map(abs, range(-50, 0)) == list(range(50, 0, -1))


def test_a_value_that_grows_once_cached_leaves_the_count_at_zero(steps):
    notes = []
    cache.step(lambda _: notes)(1)
    notes.extend(range(100))
    cache.step(lambda _: notes)(2)
    cache.resize(0)
    assert cache.size_megabytes() == 0


def test_only_the_latest_outsized_value_is_kept_and_only_where_asked(steps, monkeypatch):
    cache.resize(0.5)
    kept = cache.step(doubled.__wrapped__, outsized=True)
    first, second = np.zeros(2**17), np.ones(2**17)
    assert doubled(first) is not doubled(first)
    assert (value := kept(first)) is kept(first)
    kept(second)
    assert kept(first) is not value
    value = kept(first)
    monkeypatch.setattr(cache, "IDLE_SECONDS", 0)
    cache.drop_idle()
    assert kept(first) is not value
