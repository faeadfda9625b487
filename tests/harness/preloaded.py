"""The libraries that the fork server imports once, for all the processes that it starts.

Each of those reads its own settings, so nothing that needs the settings can be listed here.
"""

import gc
import os
from importlib import import_module

LIBRARIES = """
    django.contrib.admin django.contrib.auth.hashers django.contrib.postgres.search
    django.contrib.staticfiles.finders django.core.management django.db.backends.postgresql.base
    django.db.backends.sqlite3.base django.db.migrations.executor django.test django.views.generic
    environ fido2.server granian.server jinja2 markdown_it psycopg_pool pygments.lexers rapidfuzz
    requests urnkit.registration urnkit.registry whitenoise yaml
"""

os.environ.pop("DJANGO_SETTINGS_MODULE", None)
for name in LIBRARIES.split():
    import_module(name)
gc.freeze()
