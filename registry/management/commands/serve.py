"""`urn-registry serve`: run the site, with its web workers and its job process.

This module checks the options and prints advice for the operator. registry/serving/ is the server.
"""

import socket
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import CommandError

from namespaces.management.base import RegistryCommand
from registry.accounts.one_time_links import first_registrar_link
from registry.jobs.process import beat
from registry.outbox.state import mail_is_printed, mail_waits
from registry.serving import server

ALL_INTERFACES = ("0.0.0.0", "::")


class Command(RegistryCommand):
    help = "Set up the database, serve the site with the production server, and run its jobs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--host", default="127.0.0.1", help="listen on this address; default: %(default)s"
        )
        parser.add_argument(
            "--port", type=int, default=8000, help="listen on this port; default: %(default)s"
        )
        parser.add_argument(
            "--workers",
            type=int,
            default=server.default_workers(),
            help="run this many web processes; default: one for each core, at most 4",
        )
        parser.add_argument(
            "--no-jobs", action="store_true", help="leave mail and long work to `urn-registry work`"
        )

    def check_options(self, options: dict[str, Any]) -> None:
        """Refuse bad options. RegistryCommand calls this before it sets up the database."""
        host, port = options["host"], options["port"]
        if not 1 <= port <= 65535 or options["workers"] < 1:
            raise CommandError("Give a --port from 1 to 65535, and --workers of 1 or more.")
        self._require_free(host, port)

    def _require_free(self, host: str, port: int) -> None:
        try:
            server.require_free(_ip_address(host), port)
        except OSError as error:
            # Drop the "(while attempting to bind on address …)" that Python appends.
            cause, _, _ = (error.strerror or "").partition(" (")
            raise CommandError(
                f"Cannot listen on {host}:{port}: {cause}. Choose another with --port or --host."
            ) from None

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        # Check again, since another server may have taken the port while the database was set up.
        self._require_free(host, port)
        name = _host_in_url(host)
        local = f"http://{name}:{port}"
        if not settings.PUBLIC_URL:
            settings.SITE_URL = local
            settings.ALLOWED_HOSTS.append(name)
            # Save the URL, so that other commands can print links to this server. If the disk is
            # full, serve all the same.
            with suppress(OSError):
                settings.ADDRESS_FILE.write_text(local)
        lines = [f"Serving {settings.SITE_NAME} at {local}/ (Ctrl-C stops it)", *self.advice(host)]

        def announce() -> None:
            self.stdout.write("\n".join(lines))
            self.stdout.flush()

        if not options["no_jobs"]:
            # Record the job process's first heartbeat now, or /healthz would at first report that
            # no jobs are being run.
            beat()
        server.run(_ip_address(host), port, workers, announce, runs_jobs=not options["no_jobs"])

    def advice(self, host: str) -> list[str]:
        """Return the lines to print below the site's URL."""
        lines = []
        if settings.PUBLIC_URL:
            lines.append(f"Its public address is {settings.PUBLIC_URL}/")
        elif host in ALL_INTERFACES:
            lines.append("To reach it by any other name, set URN_REGISTRY_URL.")
        if mail_waits():
            lines.append("No mail is sent: it waits in the outbox until EMAIL_URL is set.")
        elif mail_is_printed():
            lines.append("Mail is printed here, as EMAIL_URL names no mail server.")
        if link := first_registrar_link():
            lines.append(f"There is no registrar yet. This link creates one, once:\n  {link}")
        return lines


def _host_in_url(host: str) -> str:
    """Return the host by which a browser on this machine reaches the server."""
    if host in ALL_INTERFACES:
        return "127.0.0.1"
    is_ipv6 = ":" in host
    return f"[{host}]" if is_ipv6 else host


def _ip_address(host: str) -> str:
    return host if ":" in host else socket.gethostbyname(host)
