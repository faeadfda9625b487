import pytest

from registry.forms.models import Receipt
from tests.factories import PASSWORD, submitted

pytestmark = pytest.mark.django_db


def statuses(send, count):
    replies = [send(number) for number in range(count)]
    assert replies[-1]["Retry-After"].isdigit()
    return [reply.status_code == 429 for reply in replies]


def test_failed_logins(client, owner):
    def attempt(number):
        password = PASSWORD if number == 5 else "wrong"
        return client.post("/accounts/login/", {"login": owner.email, "password": password})

    assert statuses(attempt, 6) == [False] * 5 + [True]


@pytest.mark.parametrize(
    ("address", "allowed"),
    [("/accounts/signup/", 10), ("/api/v1/urns/check/", 60), ("/api/v1/templates/lint/", 60)],
)
def test_by_address(client, address, allowed):
    def send(number):
        forged = {"X-Forwarded-For": f"192.0.2.{number}"}
        return client.post(address, {}, "application/json", headers=forged)

    assert statuses(send, allowed + 1) == [False] * allowed + [True]


def test_behind_a_proxy_the_client_is_the_address_that_the_proxy_saw(client, settings):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1

    def send(number, real="192.0.2.1"):
        return client.post(
            "/accounts/signup/", headers={"X-Forwarded-For": f"forged{number}, {real}"}
        )

    assert statuses(send, 11)[-1]
    assert send(0, "192.0.2.2").status_code == 200


@pytest.mark.parametrize("seen", ["192.0.2.1", "192.0.2.1:4711", "[2001:db8::1]:80", "unknown", ""])
def test_fewer_proxies_than_are_trusted(client, settings, seen):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 2

    def send(number, seen=seen):
        return client.post("/accounts/signup/", headers={"X-Forwarded-For": seen})

    assert statuses(send, 11) == [False] * 10 + [True]
    assert send(0, "192.0.2.2").status_code == 200


def test_a_throttled_comment_is_kept(as_, owner):
    client, address = as_(owner), submitted(owner).get_absolute_url()
    assert statuses(lambda n: client.post(address, {"text": f"No. {n}"}), 11) == [False] * 10 + [
        True
    ]
    assert "Keep me</textarea>" in client.post(address, {"text": "Keep me"}).text


@pytest.mark.parametrize("page", ["/requests/new/", "/accounts/profile/", "/admin/"])
def test_being_sent_to_sign_in_leaves_no_receipt(client, db, page):
    reply = client.post(f"{page}?{'x' * 2_000}", {"once": "1"})
    assert (reply.status_code, Receipt.objects.count()) == (302, 0)


def test_strangers_leave_only_so_many_receipts(client, db):
    statuses = [client.post("/accounts/logout/", {"once": n}).status_code for n in range(1, 63)]
    assert (statuses[-3:], Receipt.objects.count()) == ([302, 429, 429], 60)
