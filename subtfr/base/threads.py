"""Spreads work over threads, with a progress bar on a terminal."""

import os
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Large enough for NumPy to outweigh Python, small enough to stay near the cache.
_BLOCK_DOUBLES = 1_500_000
_MOST_THREADS_BY_DEFAULT = 8
_ITEMS_AHEAD_PER_THREAD = 4


def thread_count(wanted: int | None) -> int:
    """Return the number of threads that was asked for, or else one for each core, up to 8."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return wanted or min(usable or 1, _MOST_THREADS_BY_DEFAULT)


def blocks(count: int, doubles_each: int, most: int = sys.maxsize) -> list[slice]:
    """Split `count` items of `doubles_each` numbers into blocks, each of at most `most` items."""
    size = max(1, min(most, _BLOCK_DOUBLES // max(doubles_each, 1)))
    return [slice(start, start + size) for start in range(0, count, size)]


def with_progress(items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
    """Go through the items. In a terminal, show a progress bar, unless `label` is empty."""
    if not (sys.stderr and sys.stderr.isatty()) or total < 2 or not label:
        return iter(items)
    from tqdm import tqdm

    shape = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    bar: Iterable[Item] = tqdm(items, label, total, leave=False, delay=0.5, bar_format=shape)
    return iter(bar)


def while_waiting(work: Callable[[], Result], label: str) -> Result:
    """Do one long piece of work that cannot tell its progress. A terminal shows the time taken."""
    if not (sys.stderr and sys.stderr.isatty()):
        return work()
    from tqdm import tqdm

    with (
        ThreadPoolExecutor(1) as pool,
        tqdm(desc=label, leave=False, delay=0.5, bar_format="{desc}: {elapsed}") as clock,
    ):
        future = pool.submit(work)
        while not wait([future], timeout=0.5).done:
            clock.update()
        return future.result()


def in_parallel(
    work: Callable[[Item], Result], items: Sequence[Item], threads: int | None, label: str
) -> list[Result]:
    """Return `work(item)` for each item, in the items' order."""
    results: list[Result] = []
    fold_in_order(work, results.append, items, threads, label)
    return results


def _a_few_ahead(
    pool: ThreadPoolExecutor, work: Callable[[Item], Result], items: Sequence[Item], ahead: int
) -> Iterator[Result]:
    """Yield the results in order, and start only a few items before their results are taken.

    `pool.map` would let results pile up in memory while one item is slow.
    """
    waiting: deque[Future[Result]] = deque()
    for item in items:
        waiting.append(pool.submit(work, item))
        if len(waiting) > ahead:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def fold_in_order(
    work: Callable[[Item], Result],
    take: Callable[[Result], None],
    items: Sequence[Item],
    threads: int | None,
    label: str,
) -> None:
    """Hand each result to `take` in the items' order, so that sums do not depend on threads."""
    if len(items) == 1:
        take(work(items[0]))
        return
    # Libraries that silence warnings in two threads at once can leave ours silenced too.
    with warnings.catch_warnings():
        pool = ThreadPoolExecutor(thread_count(threads))
        try:
            ahead = _ITEMS_AHEAD_PER_THREAD * thread_count(threads)
            results = _a_few_ahead(pool, work, items, ahead)
            for result in with_progress(results, len(items), label):
                take(result)
        finally:
            # After Ctrl-C or an error, wait only for what is already running.
            pool.shutdown(cancel_futures=True)
