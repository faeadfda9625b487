import asyncio
import threading

import pytest

from registry.serving.batcher import Batcher
from registry.serving.threads import Overdue, Pool, PoolBusy


@pytest.fixture
def gate():
    """What a thread waits for, as it would for a silent database."""
    event = threading.Event()
    yield event
    event.set()


def test_work_that_hangs_keeps_its_thread_and_later_work_never_begins(gate):
    pool, begun = Pool(1, queue_seconds=0.05, work_seconds=0.05), []

    async def scene():
        with pytest.raises(Overdue):
            await pool.run(gate.wait)
        with pytest.raises(PoolBusy):
            await pool.run(begun.append, "refused")
        gate.set()
        pool.queue_seconds = pool.work_seconds = 30
        await pool.run(begun.append, "afterwards")

    asyncio.run(scene())
    assert begun == ["afterwards"]


def test_a_full_queue_refuses_at_once(gate):
    pool = Pool(1, places=2)

    async def scene():
        admitted = asyncio.gather(pool.run(gate.wait), pool.run(gate.wait))
        await asyncio.sleep(0)
        with pytest.raises(PoolBusy):
            await pool.run(gate.wait)
        gate.set()
        return await admitted

    assert asyncio.run(scene()) == [True, True]


def test_questions_that_arrive_during_a_call_share_the_next(gate, monkeypatch):
    monkeypatch.setattr("registry.serving.batcher.BATCH_SECONDS", 30)
    calls = []

    def double(numbers):
        calls.append(numbers)
        gate.wait()
        return [2 * each for each in numbers]

    async def scene():
        batcher = Batcher(double)
        first = batcher.ask(1)
        while not calls:
            await asyncio.sleep(0.001)
        later = [batcher.ask(each) for each in (2, 3, 4)]
        later.pop().cancel()
        gate.set()
        return await asyncio.gather(first, *later)

    assert asyncio.run(scene()) == [2, 4, 6]
    assert calls == [[1], [2, 3, 4]]


def test_a_call_that_hangs_holds_nobody_for_long(gate, monkeypatch):
    monkeypatch.setattr("registry.serving.batcher.BATCH_SECONDS", 0.05)
    batcher = Batcher(lambda questions: gate.wait() and questions)

    async def scene():
        held_up = [await batcher.ask("first"), await batcher.ask("second")]
        gate.set()
        while await batcher.ask("again") is None:
            await asyncio.sleep(0.001)
        return held_up

    assert asyncio.run(asyncio.wait_for(scene(), 30)) == [None, None]
