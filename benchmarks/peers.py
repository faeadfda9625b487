"""What the registry is measured against: arklet, Bioregistry, nginx and urnparse."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from tests.harness.waiting import eventually, free_port

from .load import SERVER_CORE, fetch, location

HERE = Path(__file__).parent
PYTHON, ARKLET_PYTHON = (str(HERE / name / "bin" / "python") for name in (".peers", ".arklet"))
ARK = "/ark:/99999/item<n>"
URNPARSE = "from urnparse import URN8141; parse = URN8141.from_string"
NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{
  access_log off; keepalive_requests 1000000; open_file_cache max=10;
  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
  uwsgi_temp_path .; scgi_temp_path .;
  server {{ listen 127.0.0.1:{port}; root .; default_type application/json; }}
}}
"""


def install() -> None:
    for name in ("peers", "arklet"):
        folder = HERE / f".{name}"
        if not (folder / "ready").exists():
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run(
                [folder / "bin" / "pip", "install", "-qr", HERE / f"{name}.txt"], check=True
            )
            (folder / "ready").touch()


@contextmanager
def bioregistry() -> Iterator[str]:
    port = free_port()
    server = [PYTHON, "-m", "uvicorn", "bioregistry.app.wsgi:app", f"--port={port}"]
    options = ["--loop=uvloop", "--http=httptools", "--no-access-log", "--log-level=error"]
    with _serving([*server, *options], port, "/api/registry/isbn") as url:
        yield url


@contextmanager
def arklet(database_url: str, count: int) -> Iterator[str]:
    """Fill an empty PostgreSQL database with ARKs, and serve them."""
    port, database = free_port(), urlsplit(database_url)
    env = os.environ | {
        "PYTHONPATH": str(HERE / "arklet_peer"),
        "DJANGO_SETTINGS_MODULE": "tuned_settings",
        "ARKLET_POSTGRES_NAME": database.path[1:],
        "ARKLET_POSTGRES_PORT": str(database.port),
        "ARKLET_POSTGRES_USER": str(database.username),
    }
    subprocess.run([ARKLET_PYTHON, "-m", "fill", str(count)], env=env, check=True)
    server = [ARKLET_PYTHON, "-m", "granian", "arklet.entrypoints.wsgi:application"]
    options = ["--interface=wsgi", f"--port={port}", "--blocking-threads=4", "--log-level=error"]
    with _serving([*server, *options], port, ARK.replace("<n>", "0"), env) as url:
        yield url


@contextmanager
def nginx(folder: Path) -> Iterator[str]:
    """Serve the files in `folder`."""
    port = free_port()
    (folder / "nginx.conf").write_text(NGINX.format(port=port))
    with _serving(["nginx", "-p", str(folder), "-c", "nginx.conf"], port, "/nginx.conf") as url:
        yield url


@contextmanager
def _serving(
    command: list[str], port: int, probe: str, env: dict[str, str] | None = None
) -> Iterator[str]:
    url = f"http://127.0.0.1:{port}"

    def answers() -> bool:
        with suppress(OSError):
            return bool(location(url + probe) if env else fetch(url + probe))
        return False

    with subprocess.Popen([*SERVER_CORE, *command], env=env) as process:
        try:
            eventually(answers, 120)
            yield url
        finally:
            process.terminate()
