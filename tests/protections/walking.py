"""Take the steps as browsers would, against Django's test client or against a real server."""

import secrets
import time
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import quote, urljoin

import lxml.html
import requests
from allauth.mfa.totp.internal import auth as totp
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client

from .steps import NEXT, STEPS

# Even a request that is refused may change these.
HOUSEKEEPING = ("sessions.Session", "sent_forms.Receipt", "namespaces.Ledger")
ERRORS = """//*[contains(@class, 'errorlist') or @class='errornote' or @class='error-summary']
    | //*[@class='notice error' and @role='status']"""


class Page(NamedTuple):
    address: str
    status: int
    location: str
    text: str

    @property
    def html(self):
        return lxml.html.fromstring(self.text)


class Browser:
    """One person's cookies. With a `url` it talks to that server."""

    def __init__(self, session=None, url=""):
        self.url, self.client = url, requests.Session() if url else Client()
        if url:
            self.client.trust_env = False
        if session:
            self.client.cookies["sessionid"] = session

    def send(self, address, data=None):
        if self.url:
            fields = {key: each for key, each in (data or {}).items() if key != "file"}
            files = {"file": ("names.csv", data["file"])} if data and "file" in data else None
            reply = self.client.request(
                "GET" if data is None else "POST",
                self.url + address,
                data=fields,
                files=files,
                allow_redirects=False,
                timeout=60,
            )
        elif data is None:
            reply = self.client.get(address, headers={"Accept": "text/html"})
        else:
            file = data.get("file") and SimpleUploadedFile("names.csv", data["file"].encode())
            reply = self.client.post(address, data | ({"file": file} if file else {}))
        location = reply.headers.get("Location", "")
        return Page(address, reply.status_code, location, reply.text)

    def follow(self, page):
        while page.location:
            page = self.send(urljoin(page.address, page.location).partition("#")[0])
        return page


class Visit:
    """One step, with its page open."""

    def __init__(self, step, browser, scene, last):
        self.step, self.browser, self.scene, self.last = step, browser, scene, last
        self.reply = None

    def __str__(self):
        return f"“{self.step.button}” on {self.step.page or self.last.address}"

    def fill(self, text):
        """Open the page in a new tab, type the text, and return what the button would send."""
        page = self.last
        if self.step.page != NEXT:
            page = self.browser.follow(self.browser.send(self.step.page.format(**self.scene)))
        html = page.html
        buttons = html.xpath("//form[@method='post']//*[self::button or @type='submit']")
        labels = [each.text_content().strip() or each.get("value") for each in buttons]
        assert self.step.button in labels, (str(self), page.status, labels, errors_on(page))
        button = buttons[labels.index(self.step.button)]
        form = next(button.iterancestors("form"))
        # Any other encoding has a lower limit. Django's own forms in admin hold only short texts.
        if form.xpath(".//textarea") and not form.get("id", "").endswith("_form"):
            assert form.get("enctype") == "multipart/form-data", str(self)
        data = {}
        for name, value in form.form_values():
            data.setdefault(name, []).append(value.removeprefix("\n"))
        if button.get("name"):
            data[button.get("name")] = button.get("value", "")
        assert "once" in data, self
        if self.step.page == NEXT:
            data["once"] = secrets.token_hex(12)
        words = self.scene | {"text": text, "slug": quote(text), "code": _code_on(html)}
        data |= {key: value.format(**words) for key, value in self.step.typed.items()}
        action = button.get("formaction") or form.get("action", "")
        return urljoin(page.address, action).partition("#")[0], data

    def send(self, form):
        """Send the form for good, and require that it succeeds."""
        self.reply = self.browser.send(*form)
        assert self.reply.status in (200, 302), (str(self), self.reply.status)
        assert not errors_on(self.reply), str(self)
        return self.reply


def walk(scene, browsers=None, url=""):
    """Yield each step's visit. The caller sends its form."""
    browsers, last = {} if browsers is None else browsers, None
    for step in STEPS:
        browser = browsers.setdefault(step.who, Browser(scene["sessions"].get(step.who), url))
        yield (visit := Visit(step, browser, scene, last))
        last = browser.follow(visit.reply)
        assert (last.status, errors_on(last)) == (200, []), str(visit)


def errors_on(page):
    found = page.html.xpath(ERRORS) if page.text else []
    return [text for each in found if (text := " ".join(each.text_content().split()))]


def database(apart_from=HOUSEKEEPING):
    """Every row of every table."""
    models = apps.get_models(include_auto_created=True)
    with connection.cursor() as cursor:
        return {
            model._meta.label: sorted(map(repr, _rows(cursor, model)))
            for model in models
            if model._meta.label not in apart_from
        }


def changed_since(before):
    return {label for label, rows in database().items() if rows != before[label]}


@contextmanager
def undone(browser):
    """Put the database and this browser's cookies back afterwards."""
    cookies = {name: each.value for name, each in browser.client.cookies.items()}
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    browser.client.cookies.clear()
    browser.client.cookies.load(cookies)


def _rows(cursor, model):
    cursor.execute(f"SELECT * FROM {model._meta.db_table}")
    return cursor.fetchall()


def _code_on(html):
    """The code that an authenticator app would show for the secret on this page."""
    for secret in html.xpath("//*[@id='authenticator_secret']/text()"):
        return totp.format_hotp_value(totp.hotp_value(secret, int(time.time()) // 30))
    return ""
