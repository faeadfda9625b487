"""arklet's own settings, with connections that last, as its operator would have them."""

from arklet.entrypoints.settings import *  # noqa: F403
from arklet.entrypoints.settings import DATABASES

DEBUG = False
DATABASES["default"]["CONN_MAX_AGE"] = None
