import os
import subprocess
import tempfile
from pathlib import Path

import pytest


@pytest.fixture
def small_disk():
    """A real file system of 128 MB, which a test can fill."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["mount", "-t", "tmpfs", "-o", "size=128m", "tmpfs", folder]
        if os.geteuid() != 0 or subprocess.run(command).returncode:
            pytest.skip("only root can mount a small disk")
        yield Path(folder)
        subprocess.run(["umount", folder], check=True)
