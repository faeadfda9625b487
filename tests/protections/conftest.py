import pytest

from .scene import as_data, set_the_scene


@pytest.fixture
def objects(db):
    return set_the_scene()


@pytest.fixture
def scene(objects, settings):
    """The numbers, links and sessions of the scene, for clients that are not throttled."""
    settings.ACCOUNT_RATE_LIMITS = False
    return as_data(objects)
