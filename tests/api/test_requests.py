from xml.etree import ElementTree

from namespaces import workflow
from namespaces.models import Stance
from namespaces.takedown.withholding import withhold_round
from tests.factories import drafted, registered, submitted

ATOM = "{http://www.w3.org/2005/Atom}"


def test_the_public_record(api, owner, outsider, expert, registrar):
    request = submitted(owner, abnf="NSS = 1*DIGIT")
    submitted(outsider)
    drafted(owner)
    workflow.take_position(request, expert, Stance.OBJECT, "Why?", fields=["purpose"])
    assert [each["contested"] for each in api("requests/", state="in_review")["results"]] == [
        True
    ] * 2
    assert api("requests/", state="draft")["count"] == 0
    record = api(f"requests/{request.pk}/")
    assert (record["state"], record["registrant"], record["round"]) == ("in_review", "Owner", 1)
    assert record["rounds"][0]["positions"] == [{"expert": "Expert", "stance": "object"}]
    assert record["events"][-1]["comment"] == {
        "id": request.round.comments.get().pk,
        "markup": "markdown",
        "quote": None,
        "suggestion": None,
        "about": ["purpose"],
        "text": "Why?",
        "withheld": False,
    }
    withhold_round(request.round, registrar, "Personal data.")
    assert api(f"requests/{request.pk}/")["template"] is None


def test_threads(api, owner, expert, registrar):
    request = submitted(owner)
    thread = workflow.suggest(request, expert, "purpose", "dried", quote="pressed")
    workflow.reply(thread, owner, "Agreed.")
    workflow.apply_suggestion(thread, owner)
    workflow.resolve_thread(thread, owner)
    workflow.submit(request, owner, "As suggested.")
    record = api(f"requests/{request.pk}/")
    assert record["threads"] == [
        {
            "id": thread.pk,
            "about": ["purpose"],
            "round": 1,
            "resolved": True,
            "quote_gone": True,
            "suggestion_taken": True,
        }
    ]
    _, start, *sequels, second = record["events"]
    assert (start["comment"]["quote"], start["comment"]["suggestion"]) == ("pressed", "dried")
    assert [(each["action"], each["thread"]) for each in sequels] == [
        (action, thread.pk) for action in ("comment", "apply", "resolve")
    ]
    assert second["comment"]["text"] == "As suggested."
    withhold_round(thread.round, registrar, "Personal data.")
    assert "pressed" not in str(api(f"requests/{request.pk}/"))


def test_feeds(client, owner, expert):
    registered(owner, expert, title="Ferns & <mosses>")
    drafted(owner)
    requests = ElementTree.fromstring(client.get("/feeds/requests.atom").content)
    (entry,) = requests.findall(f"{ATOM}entry")
    assert entry.findtext(f"{ATOM}summary") == "Registered. Ferns &amp; &lt;mosses&gt;"
    changes = ElementTree.fromstring(client.get("/feeds/changes.atom").content)
    assert changes.findtext(f"{ATOM}entry/{ATOM}title") == "herbarium: Registered (version 1)"
