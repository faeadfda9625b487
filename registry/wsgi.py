import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "registry.settings")
django_application = get_wsgi_application()

from .cache import ReadCache  # noqa: E402  (it imports models, so Django must be set up)

application = ReadCache(django_application)
