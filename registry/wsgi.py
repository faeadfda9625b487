import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "registry.settings")
django_application = get_wsgi_application()

# These import models, so Django must be set up first.
from .http.input_limits import utf8_only  # noqa: E402
from .serving.read_cache import ReadCache  # noqa: E402

application = ReadCache(utf8_only(django_application))
