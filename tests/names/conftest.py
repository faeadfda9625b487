import pytest

from namespaces.rights import Actor
from tests.factories import make_branch

FDC = "urn:fdc:example.org:"


@pytest.fixture
def branch(owner):
    return make_branch(FDC, owner, mint="{year}:{sequence:3}")


@pytest.fixture
def maintainer(owner, branch):
    return Actor(owner)
