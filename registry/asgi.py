"""The ASGI application: Django, with two faster layers in front of it.

A request first reaches Shortcuts, which answers ordinary checks and resolutions of URNs. Any other
goes on to ReadCache, which answers if it has kept the reply. Dispatcher gives the rest to Django.
"""

import os

import django
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "registry.settings")
django.setup()

# These import models, so Django must be set up first.
from .serving.access_log import logged  # noqa: E402
from .serving.dispatching import Dispatcher  # noqa: E402
from .serving.messages import Layer, as_asgi  # noqa: E402
from .serving.read_cache import ReadCache  # noqa: E402
from .serving.shortcuts import Shortcuts  # noqa: E402

site: Layer = Shortcuts(ReadCache(Dispatcher()))
if settings.ACCESS_LOG:
    site = logged(site)
application = as_asgi(site)
