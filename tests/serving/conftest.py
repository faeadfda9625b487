from concurrent.futures import Future, ThreadPoolExecutor

import pytest
from django.core.signals import request_finished, request_started
from django.db import close_old_connections

from registry.serving import handler
from registry.serving.batcher import Batcher


@pytest.fixture
def in_one_thread(db, monkeypatch):
    """Have the pools work in the test's own thread, since only that one sees its transaction."""

    def run_here(self, function, *arguments):
        done = Future()
        done.set_result(function(*arguments))
        return done

    monkeypatch.setattr(ThreadPoolExecutor, "submit", run_here)
    monkeypatch.setattr(Batcher, "hand_over", Batcher.run_batch)
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    # As in Django's test client, the test's transaction outlives each request.
    monkeypatch.setattr(handler, "close_old_connections", lambda: None)
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)
