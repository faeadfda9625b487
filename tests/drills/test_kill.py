import os
import random
import signal
import time
from contextlib import suppress

import pytest

from tests.harness.migrated import sqlite_instance
from tests.harness.waiting import eventually
from tests.sizes import ROUNDS

from .installations import both_databases, installation, needs_postgresql
from .people import Traffic
from .programs import Minting


def drill(name, instance, fault):
    chance = random.Random(8141)
    with Traffic(instance.url).flowing() as traffic, Minting(instance).flowing() as minting:
        for number in range(ROUNDS):
            time.sleep(chance.uniform(0.1, 0.6))
            fault(number)
            before = traffic.registrations
            eventually(lambda before=before: traffic.registrations > before + 1)
    traffic.check_against(instance)
    minting.check_against(instance)
    print(
        f"\n{name}: {ROUNDS} kills, {traffic.registrations} registrations and "
        f"{len(minting.acknowledged)} names acknowledged, none lost"
    )


@both_databases
def test_killing_the_server(database, tmp_path):
    with installation(database, tmp_path) as (instance, _):

        def kill(number):
            """By turns: every process, and only the parent, whose children must then go."""
            workers = [*instance.workers(), eventually(instance.job_process)]
            instance.process.kill()
            for worker in workers if number % 2 else ():
                with suppress(ProcessLookupError):  # It may have followed its parent already.
                    os.kill(worker, signal.SIGKILL)
            instance.process.wait()
            instance.start(workers=2)

        drill(f"server on {database}", instance.start(workers=2), kill)


@needs_postgresql
def test_killing_postgresql(tmp_path):
    with installation("postgresql", tmp_path) as (instance, cluster):

        def kill(number):
            cluster.kill()
            cluster.start()

        drill("PostgreSQL", instance.start(workers=2), kill)


def test_a_killed_worker_is_replaced(instance):
    (worker,) = instance.start().workers()
    instance.kill_worker(worker)
    eventually(lambda: instance.workers() not in ([], [worker]) and instance.answers())
    assert len(instance.api("nids/")) == 106


def test_a_worker_that_exits_unasked_fails_its_test(tmp_path):
    instance = sqlite_instance(tmp_path).start()
    (worker,) = instance.workers()
    os.kill(worker, signal.SIGSEGV)
    eventually(lambda: instance.workers() not in ([], [worker]))
    with pytest.raises(AssertionError, match="exited unasked"):
        instance.stop()
