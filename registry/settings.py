"""Django's settings, which an operator never edits.

Whatever an operator can change comes from environment variables. `environment` reads and checks
them, and docs/commands.md lists them.
"""

import os
import secrets
from email.utils import formataddr
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext

from urnkit.urn import limits

from . import environment as env
from .data_folder import has_run_in
from .misspelt_settings import refuse_misspelt

django_stubs_ext.monkeypatch()  # lets annotations such as ModelAdmin[Job] work at run time
refuse_misspelt(os.environ)

# The instance

DATA_DIR = env.data_folder()
# Commands use these three to decide whether they may create a new site. "Named" means that the
# operator has set the variable, and has not left it to the default.
DATA_IS_NAMED = bool(env.text("URN_REGISTRY_DATA"))
DATABASE_IS_NAMED = bool(env.text("DATABASE_URL"))
HAS_RUN_HERE = has_run_in(DATA_DIR)
SITE_NAME = env.text("URN_REGISTRY_NAME", "URN Registry")
PUBLIC_URL = env.public_url()
LIST_ADDRESS = env.address("URN_REGISTRY_LIST_ADDRESS")
CONTACT_ADDRESS = env.address("URN_REGISTRY_CONTACT_ADDRESS")
APPROVALS_NEEDED = env.number("URN_REGISTRY_APPROVALS", 1, least=1)
REVIEW_DAYS = env.number("URN_REGISTRY_REVIEW_DAYS", 14, least=0)
REQUIRE_TOTP = env.switch("URN_REGISTRY_REQUIRE_TOTP", False)
ACCESS_LOG = env.switch("URN_REGISTRY_ACCESS_LOG", False)
FETCH = env.switch("URN_REGISTRY_FETCH", True)
FETCH_ALLOW = env.networks("URN_REGISTRY_FETCH_ALLOW")
LINK_PAUSE_SECONDS = env.number("URN_REGISTRY_LINK_PAUSE_MS", 1_000, least=0) / 1_000

# If no public URL is set, links use the URL at which `serve` last listened. It writes that here.
ADDRESS_FILE = DATA_DIR / "address"
_last_address = ADDRESS_FILE.read_text().strip() if ADDRESS_FILE.exists() else ""
SITE_URL = PUBLIC_URL or _last_address or "http://127.0.0.1:8000"
_host = urlsplit(SITE_URL).hostname or ""
_https = SITE_URL.startswith("https://")

# Security

DEBUG = False
_kept_key = env.secret_key(DATA_DIR)
SECRET_KEY = _kept_key or secrets.token_urlsafe(48)  # `make_data_folder` stores a new key.
SECRET_KEY_IS_KEPT = bool(_kept_key)
ALLOWED_HOSTS = [f"[{_host}]" if ":" in _host else _host, "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
CSRF_FAILURE_VIEW = "registry.forms.unsent.csrf_failure"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _https
SECURE_HSTS_SECONDS = 365 * 86_400 if _https else 0
# These checks ask for HSTS's includeSubDomains and preload. Those would force https on other hosts
# than this site's.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_SSL_HOST = urlsplit(SITE_URL).netloc if _https else None
# `serve` speaks no TLS, so an https address means that a proxy stands in front.
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _https else None
# By default, one proxy is trusted with https, and none without.
ALLAUTH_TRUSTED_PROXY_COUNT = env.number("URN_REGISTRY_PROXIES", 1 if _https else 0, least=0)
DATA_UPLOAD_MAX_MEMORY_SIZE = limits.UPLOAD_BYTES
DATA_UPLOAD_MAX_NUMBER_FILES = 1

# Django

INSTALLED_APPS = [
    "registry.admin_site.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",  # always, so that every site has the same tables
    "allauth.socialaccount.providers.openid_connect",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "rest_framework",
    "namespaces",
    "registry",
    "registry.accounts",
    "registry.forms.apps.FormsConfig",
    "registry.jobs",
    "registry.outbox",
]
MIDDLEWARE = [
    "registry.http.protocol.redirects_keep_the_method",
    "django.middleware.security.SecurityMiddleware",
    "registry.http.protocol.GZip",
    "registry.http.protocol.ConditionalGet",
    "registry.http.response_headers.response_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "registry.http.input_limits.InputLimits",
    "registry.forms.sent_once.SentOnce",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "registry.accounts.second_factor.second_factor",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
]
ROOT_URLCONF = "registry.urls"
DATABASES = {"default": env.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# The cache is in the database, because all workers on all machines must share what it holds: mainly
# the rate limits' counters.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "throttle_cache",
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    }
}
MESSAGE_STORAGE = "django.contrib.messages.storage.cookie.CookieStorage"
TIME_ZONE = "UTC"
USE_I18N = False
FORMAT_MODULE_PATH = "registry.date_formats"

# A wheel carries templates/ and static/ inside the package; a checkout has them at the top.
_package = Path(__file__).resolve().parent
_assets = _package / "assets" if (_package / "assets").is_dir() else _package.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "namespaces.presenting.context.own_site",
            ],
            "builtins": [
                "namespaces.presenting.template_tags",
                "registry.accounts.wording",
                "registry.forms.sent_once",
                "registry.outbox.state",
            ],
        },
    }
]
FORM_RENDERER = "registry.forms.renderer.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static"]
WHITENOISE_USE_FINDERS = True  # No collectstatic step, so nothing to forget on an upgrade.
WHITENOISE_MAX_AGE = 600

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "filters": {"short": {"()": "registry.http.short_logs.OneLine"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["short"]}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "psycopg.pool": {"level": "ERROR"},
    },
}

# Mail: everything is written to the outbox, and `serve` delivers it through MAIL_CONNECTION.

EMAIL_BACKEND = "registry.outbox.backend.OutboxBackend"
MAIL_CONNECTION = env.mail_connection()
_host_is_ip_address = ":" in _host or not _host.strip("0123456789.")
MAIL_DOMAIN = "localhost" if _host_is_ip_address else _host
DEFAULT_FROM_EMAIL = formataddr(
    (SITE_NAME, env.address("URN_REGISTRY_FROM_ADDRESS") or f"urn-registry@{MAIL_DOMAIN}")
)

# Accounts

AUTH_USER_MODEL = "accounts.Account"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "my-requests"
ACCOUNT_ADAPTER = "registry.accounts.adapter.AccountAdapter"
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_EMAIL_NOTIFICATIONS = True
ACCOUNT_EMAIL_SUBJECT_PREFIX = f"[{SITE_NAME}] "
# Otherwise anyone could make the site send mail to any address, by asking for a password reset.
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_EMAIL_VERIFICATION_BY_CODE_ENABLED = True
ACCOUNT_EMAIL_VERIFICATION_BY_CODE_TIMEOUT = ACCOUNT_LOGIN_TIMEOUT = 1_800  # Mail can be slow.
ACCOUNT_EMAIL_VERIFICATION_SUPPORTS_RESEND = True
ACCOUNT_FORMS = {
    "add_email": "registry.accounts.addresses.NewAddressForm",
    "confirm_email_verification_code": "registry.accounts.addresses.CodeForm",
    "signup": "registry.accounts.addresses.EmailSignupForm",
    "reset_password": "registry.accounts.addresses.ResetPasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_SIGNUP_FORM_CLASS = "namespaces.web.people.forms.SignupFieldsForm"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
MFA_ADAPTER = "registry.accounts.adapter.SecondFactorAdapter"
# Nobody can sign in without a verified address. So an unverified one is only a pending change of
# address, which should not stop someone from setting up an authenticator app.
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = SITE_NAME
MFA_TOTP_TOLERANCE = 1
OIDC = env.identity_provider()
SOCIALACCOUNT_ADAPTER = "registry.accounts.single_sign_on.ProviderAdapter"
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [OIDC]}} if OIDC else {}

# The first four are allauth's own actions. The rest are ours, which registry/http/throttle.py has
# allauth count too. "10/m/ip" means ten a minute for each IP address, and "key" stands for the
# e-mail address that was given.
_rate_limits = {
    "signup": "10/m/ip",
    "login": "30/m/ip",
    "login_failed": "10/m/ip,5/5m/key",
    "confirm_email": "3/10m/key",
    "comment": "10/m/user",
    "submit": "30/m/user",
    "profile": "5/m/user",
    "maintainers": "10/m/user",
    "lint": "60/m/ip",
    "live_check": "120/m/user",
    "batch": "60/m/ip",
    "keep_work": "10/m/ip",
    "anonymous_form": "60/m/ip",
}
# False turns off allauth's own limits too, which an empty dict would leave on.
ACCOUNT_RATE_LIMITS = _rate_limits if env.switch("URN_REGISTRY_THROTTLE", True) else False

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "namespaces.api.formats.Negotiation",
    "DEFAULT_PARSER_CLASSES": ["namespaces.api.formats.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "DEFAULT_SCHEMA_CLASS": "namespaces.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "namespaces.api.problems.exception_handler",
    "PAGE_SIZE": 200,
    "UNAUTHENTICATED_USER": None,
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": f"{SITE_NAME} API",
    "DESCRIPTION": "Reading is public, and writing names takes a token. Errors follow RFC 9457.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "DEFAULT_GENERATOR_CLASS": "namespaces.api.schema.SchemaGenerator",
    "SERVE_INCLUDE_SCHEMA": False,
    "ENUM_NAME_OVERRIDES": {
        "HistoryActionEnum": "namespaces.models.HistoryAction",
        "NameStateEnum": "namespaces.models.NameState",
        "StateEnum": "namespaces.models.State",
        "KindEnum": "namespaces.models.Kind",
        "NamespaceStatusEnum": "namespaces.models.Status",
    },
}
