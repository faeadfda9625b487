import pytest

from namespaces.names.reading import listing
from namespaces.names.searching import candidates
from namespaces.names.searching.indexing import catch_up
from tests.factories import make_branch, record

from .asking import E


@pytest.fixture
def register(owner):
    return make_branch(E, owner)


@pytest.fixture(params=["backlog", "scan", "index"])
def settle(request, monkeypatch, register):
    """Call it after a write. A test then runs once for each way in which a name is found."""
    if request.param == "index":
        monkeypatch.setattr(candidates, "SCANNED_FIRST", 0)
        monkeypatch.setattr(candidates, "COMMON_SHARE", 2)
        monkeypatch.setattr(listing, "FEWEST_CANDIDATES", 1)
        write_first_name()
    return (lambda: None) if request.param == "backlog" else catch_up


def write_first_name():
    """The first entry is always scanned, so it must be none that a test looks for."""
    record(f"{E}0", urls=["https://first.example.org/"])
