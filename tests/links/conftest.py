import socket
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


@pytest.fixture
def closed():
    """Give a URL that refuses connections. Its port is held, so that it is not given out again."""
    with ExitStack() as stack:

        def hold(host="127.0.0.1"):
            unused = stack.enter_context(socket.socket())
            unused.bind((host, 0))
            return f"http://{host}:{unused.getsockname()[1]}"

        yield hold
