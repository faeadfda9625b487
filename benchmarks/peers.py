"""What the registry is measured against: Bioregistry, nginx and urnparse."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.harness.waiting import eventually, free_port

from .load import SERVER_CORE, fetch

HERE = Path(__file__).parent
ENVIRONMENT = HERE / ".peers"
PYTHON = str(ENVIRONMENT / "bin" / "python")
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
    if not (ENVIRONMENT / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        subprocess.run([PYTHON, "-m", "pip", "install", "-qr", HERE / "peers.txt"], check=True)
        (ENVIRONMENT / "ready").touch()


@contextmanager
def bioregistry() -> Iterator[str]:
    port = free_port()
    server = [PYTHON, "-m", "uvicorn", "bioregistry.app.wsgi:app", f"--port={port}"]
    options = ["--loop=uvloop", "--http=httptools", "--no-access-log", "--log-level=error"]
    with _serving([*server, *options], port, "/api/registry/isbn") as url:
        yield url


@contextmanager
def nginx(folder: Path) -> Iterator[str]:
    """Serve the files in `folder`."""
    port = free_port()
    (folder / "nginx.conf").write_text(NGINX.format(port=port))
    with _serving(["nginx", "-p", str(folder), "-c", "nginx.conf"], port, "/nginx.conf") as url:
        yield url


@contextmanager
def _serving(command: list[str], port: int, probe: str) -> Iterator[str]:
    url = f"http://127.0.0.1:{port}"

    def answers() -> bool:
        with suppress(OSError):
            return bool(fetch(url + probe))
        return False

    with subprocess.Popen([*SERVER_CORE, *command]) as process:
        try:
            eventually(answers, 120)
            yield url
        finally:
            process.terminate()
