"""The WSGI application: Django, inside a stack of small layers."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "registry.settings")
django_application = get_wsgi_application()

# These import models, so Django must be set up first.
from .database.seats import Seats  # noqa: E402
from .http.input_limits import utf8_only  # noqa: E402
from .serving.access_log import access_log  # noqa: E402
from .serving.concurrency_limits import READER_LOCK_SECONDS, ConcurrencyLimits  # noqa: E402
from .serving.read_cache import ReadCache  # noqa: E402
from .serving.shortcuts import Shortcuts  # noqa: E402
from .serving.uploads import WholeBodies  # noqa: E402

# From the inside out: a request passes these from the last to the first.
application = utf8_only(django_application)
application = ConcurrencyLimits(application)
application = WholeBodies(application)
quick = Seats(3, READER_LOCK_SECONDS)  # for the single queries that the outer layers make
application = ReadCache(application, quick)
application = Shortcuts(application, quick)
if settings.ACCESS_LOG:
    application = access_log(application)
