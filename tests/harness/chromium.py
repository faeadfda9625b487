"""Where Chromium is, and the options that keep it off the network."""

import os
import shutil

# The first takes little more than half the processor time of the others.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, PROGRAMS)), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
