"""The WSGI application: Django, inside a stack of small layers."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "registry.settings")
django_application = get_wsgi_application()

# These import models, so Django must be set up first.
from .http.input_limits import utf8_only  # noqa: E402
from .serving.access_log import access_log  # noqa: E402
from .serving.concurrency_limits import ConcurrencyLimits  # noqa: E402
from .serving.read_cache import ReadCache  # noqa: E402
from .serving.shortcuts import Shortcuts  # noqa: E402
from .serving.uploads import WholeBodies  # noqa: E402

# From the inside out: a request passes these from the last to the first.
application = utf8_only(django_application)
application = ConcurrencyLimits(application)
application = WholeBodies(application)
application = ReadCache(application)
application = Shortcuts(application)
if settings.ACCESS_LOG:
    application = access_log(application)
