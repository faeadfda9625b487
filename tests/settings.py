"""The product's settings, away from any real data. DATABASE_URL still chooses the database."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith(("URN_REGISTRY_", "EMAIL_URL"))]:
    del os.environ[name]
os.environ["URN_REGISTRY_DATA"] = tempfile.mkdtemp(prefix="urn-registry-tests-")
atexit.register(shutil.rmtree, os.environ["URN_REGISTRY_DATA"], ignore_errors=True)

from registry.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Spares each test client a scan of the static files.
