"""Read and check the environment variables from which settings.py is made.

A wrong value raises ImproperlyConfigured, with a message that says how to mend it. So the site
refuses to start, and does not fail later. docs/commands.md lists the variables.
"""

import os
import warnings
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies_environment

import environ
from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.core.validators import validate_email

from .data_folder import has_run_in, stored_key

# How long PostgreSQL's pool keeps a connection that it has not needed.
IDLE_CONNECTION_SECONDS = 30
# cli.py sets this before the settings are read, for commands such as `check_urn` that change
# nothing. Those commands can be run anywhere, so a DATABASE_URL or EMAIL_URL that they find may
# belong to another program. Such a variable must not stop them.
is_read_only = False


def text(name: str, default: str = "") -> str:
    value = os.environ.get(name, "").strip() or default
    if not value.isprintable():
        raise ImproperlyConfigured(f"{name} holds a control character. Keep it to one line.")
    return value


def number(name: str, default: int, least: int) -> int:
    value = text(name, str(default))
    most = 10_000
    if not (value.isascii() and value.isdigit() and least <= int(value) <= most):
        raise ImproperlyConfigured(
            f"{name} is {value!r}. Set it to a whole number from {least} to {most}."
        )
    return int(value)


def switch(name: str, default: bool) -> bool:
    value = text(name, "on" if default else "off").lower()
    if value not in ("on", "true", "yes", "1", "off", "false", "no", "0"):
        raise ImproperlyConfigured(f"{name} is {value!r}. Set it to on or off.")
    return value in ("on", "true", "yes", "1")


def networks(name: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(each) for each in text(name).replace(",", " ").split()]
    except ValueError as error:
        raise ImproperlyConfigured(
            f"{name} is not understood: {error}. Set it to networks, such as 10.1.0.0/16,::1."
        ) from None


def address(name: str) -> str:
    value = text(name)
    try:
        if value:
            validate_email(value)
    except ValidationError:
        raise ImproperlyConfigured(
            f"{name} is {value!r}. Set it to one e-mail address, such as urn@example.org."
        ) from None
    return value


def public_url() -> str:
    """Return the site's public URL, such as https://urn.example.org, or "" if it is not set."""
    value = text("URN_REGISTRY_URL").rstrip("/")
    if value and not _is_web_origin(value):
        raise ImproperlyConfigured(
            f"URN_REGISTRY_URL is {value!r}. Set it to the public address with no path, "
            "such as https://urn.example.org."
        )
    return value.lower()


def _is_web_origin(value: str) -> bool:
    """Return whether a URL is http or https, and has only a host and perhaps a port."""
    if "@" in value or " " in value:
        return False
    try:
        url = urlsplit(value)
        if url.scheme not in ("http", "https") or not url.hostname or url.port == 0:
            return False
    except ValueError:
        return False
    return value.lower() == f"{url.scheme}://{url.netloc}".lower()


def data_folder() -> Path:
    return Path(text("URN_REGISTRY_DATA", "urn-registry-data")).expanduser().resolve()


def secret_key(folder: Path) -> str:
    """Return the secret key from the environment or the data folder, or "" if there is none yet."""
    if is_read_only:
        return ""  # Such a command signs nothing, so it does not need the site's key.
    key = text("URN_REGISTRY_SECRET_KEY")
    if key and len(key) < 32:
        raise ImproperlyConfigured(
            "URN_REGISTRY_SECRET_KEY is too short. Use 50 or more random characters, "
            "such as the output of `openssl rand -hex 32`."
        )
    return key or stored_key(folder)


def database(folder: Path) -> dict[str, Any]:
    """Return Django's settings for DATABASE_URL, or else for SQLite in the data folder."""
    default = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(folder / "registry.sqlite3")}
    config = _parsed("DATABASE_URL", environ.Env.db_url_config) if text("DATABASE_URL") else default
    if config.get("ENGINE") == "django.db.backends.sqlite3":
        return _sqlite_settings(config)
    if config.get("ENGINE") == "django.db.backends.postgresql" and config.get("NAME"):
        return _postgresql_settings(config)
    # If no site has been set up in this folder, DATABASE_URL must belong to some other program.
    if is_read_only and not has_run_in(folder):
        return default
    raise ImproperlyConfigured(
        "DATABASE_URL is not understood. Write it as postgres://user:password@host:5432/name, "
        "or unset it to use SQLite."
    )


def _sqlite_settings(config: dict[str, Any]) -> dict[str, Any]:
    # django-environ also reads sqlite://name.db, with two slashes, as a database in memory.
    if config["NAME"] == ":memory:" and not is_read_only:
        raise ImproperlyConfigured(
            "DATABASE_URL names no file, so nothing would be kept. Write it as "
            "sqlite:////path/to/registry.sqlite3, or unset it to use the data folder."
        )
    options = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        # Without secure_delete, redacted text would stay in the file's free pages.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
    }
    if is_read_only:  # The journal's mode is stored in the file, which may not be ours.
        options = {"timeout": 30, "init_command": "PRAGMA query_only=ON"}
    return config | {"OPTIONS": options, "CONN_MAX_AGE": None}


def _postgresql_settings(config: dict[str, Any]) -> dict[str, Any]:
    # The timeouts are short, so that requests get a prompt 503 while the database is unreachable,
    # and the site soon notices when it is back.
    pool = {"min_size": 1, "max_size": 16, "timeout": 3, "reconnect_timeout": 2}
    options = {
        "pool": pool | {"max_idle": IDLE_CONNECTION_SECONDS},
        "connect_timeout": 3,
        # A connection whose other end has vanished is given up within ten seconds.
        "keepalives_idle": 4,
        "keepalives_interval": 2,
        "keepalives_count": 3,
        "tcp_user_timeout": 10_000,
        "application_name": "urn-registry",
        **config.get("OPTIONS", {}),
    }
    return config | {
        "HOST": unquote(config["HOST"]),  # a socket's folder, as in %2Frun%2Fpostgresql
        "OPTIONS": options,
        "CONN_HEALTH_CHECKS": True,
        "DISABLE_SERVER_SIDE_CURSORS": True,  # PgBouncer would lose them.
    }


def mail_connection() -> dict[str, Any]:
    """Return the arguments for django.core.mail.get_connection.

    Return {} if the site can neither send nor print mail. Its mail then waits in the outbox.
    """
    if is_read_only or not text("EMAIL_URL"):
        # A public site must not print its mail. Anyone could ask to reset any account's password,
        # and the link would then lie in the log.
        if public_url():
            return {}
        return {"backend": "django.core.mail.backends.console.EmailBackend"}
    config = _parsed("EMAIL_URL", environ.Env.email_url_config)
    backend = config.get("EMAIL_BACKEND", "")
    if not backend or (".smtp." in backend and not config["EMAIL_HOST"]):
        raise ImproperlyConfigured(
            "EMAIL_URL is not understood. Write it as smtp+tls://user:password@host:587, "
            "or as consolemail:// to print mail in the terminal."
        )
    # In Django's terms, "ssl" encrypts from the start, and "tls" switches over with STARTTLS.
    use_ssl = config.get("EMAIL_USE_SSL", False)
    use_tls = config.get("EMAIL_USE_TLS", False)
    if urlsplit(text("EMAIL_URL")).scheme == "smtps":  # django-environ mistakes it for STARTTLS.
        use_ssl = True
        use_tls = False
    if use_ssl:
        usual_port = 465
    elif use_tls:
        usual_port = 587
    else:
        usual_port = 25
    if config["EMAIL_HOST_PASSWORD"] and not use_ssl:  # Never send a password unencrypted.
        use_tls = True
    return {
        "backend": backend,
        "host": config["EMAIL_HOST"],
        "port": config["EMAIL_PORT"] or usual_port,
        "username": config["EMAIL_HOST_USER"],
        "password": config["EMAIL_HOST_PASSWORD"],
        "use_ssl": use_ssl,
        "use_tls": use_tls,
        "file_path": config["EMAIL_FILE_PATH"],
        "timeout": 15,
    }


def identity_provider() -> dict[str, Any]:
    """Return the settings of the OpenID Connect provider, or {} if the site has none."""
    needed = ("URN_REGISTRY_OIDC_URL", "URN_REGISTRY_OIDC_CLIENT_ID", "URN_REGISTRY_OIDC_SECRET")
    issuer, client_id, secret, name = map(text, (*needed, "URN_REGISTRY_OIDC_NAME"))
    if not (issuer or client_id or secret or name):
        return {}
    if missing := next((key for key in needed if not text(key)), None):
        raise ImproperlyConfigured(
            f"{missing} is not set. Signing in through an institution needs the URL, the "
            "CLIENT_ID and the SECRET. To do without it, set none of them."
        )
    origin = _safe_origin(issuer)
    if not origin:
        raise ImproperlyConfigured(
            f"URN_REGISTRY_OIDC_URL is {issuer!r}. Set it to the provider’s issuer, such as "
            "https://login.example.org/realms/staff. Only one on this machine can be http."
        )
    auth_method = text("URN_REGISTRY_OIDC_AUTH_METHOD")
    if auth_method not in ("", "client_secret_basic", "client_secret_post"):
        raise ImproperlyConfigured(
            f"URN_REGISTRY_OIDC_AUTH_METHOD is {auth_method!r}. "
            "Set it to client_secret_basic or client_secret_post."
        )
    # The first of these that is set gives the path of the certificates to trust.
    variables = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR")
    certificate_paths = map(text, variables)
    return {
        # These are for allauth.
        "provider_id": "sso",
        "name": name or "your institution",
        "client_id": client_id,
        "secret": secret,
        "settings": {"server_url": issuer.rstrip("/"), "oauth_pkce_enabled": True},
        # These are for our own code: registry/accounts/, and the content security policy.
        "auth_method": auth_method,
        "origin": origin,
        "proxies": getproxies_environment(),
        "certificates": next(filter(None, certificate_paths), ""),
    }


def _safe_origin(issuer: str) -> str:
    """Return the scheme, host and port of the provider's URL, or "" if it cannot be trusted."""
    with suppress(ValueError):
        url = urlsplit(issuer)
        is_loopback = url.hostname in ("localhost", "127.0.0.1", "::1")
        is_safe_to_call = url.scheme == "https" or (url.scheme == "http" and is_loopback)
        # The origin is written into the Content-Security-Policy header, where these would do harm.
        has_plain_host = not any(character in url.netloc for character in "@;, ")
        if is_safe_to_call and has_plain_host and url.hostname and url.port != 0:
            return f"{url.scheme}://{url.netloc}"
    return ""


def _parsed(name: str, parse: Any) -> dict[str, Any]:
    """Parse the URL in a variable with django-environ, or return {} if it cannot be parsed.

    The library's errors are dropped, as they may quote a password.
    """
    value = text(name)
    with suppress(ValueError, ImproperlyConfigured), warnings.catch_warnings(action="ignore"):
        return dict(parse(value))
    return {}
