from contextlib import ExitStack

import pytest

from tests.factories import make_branch
from tests.harness.web_server import Answer, WebServer

from .checked_sites import PREFIX

NO_ROBOTS_FILE = Answer(status=404)


@pytest.fixture
def checked_branch(owner, may_fetch, settings):
    settings.LINK_PAUSE_SECONDS = 0
    return make_branch(PREFIX, owner)


@pytest.fixture
def serve():
    """Start a server on loopback. Each port stands for a host."""
    with ExitStack() as stack:

        def start(answer=lambda _: Answer("Here"), robots=NO_ROBOTS_FILE, tls=None):
            def with_robots(asked):
                return robots if robots and asked.path == "/robots.txt" else answer(asked)

            return stack.enter_context(WebServer(with_robots, tls=tls))

        yield start
