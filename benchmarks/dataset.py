"""Fill a database with made-up namespaces. Runs inside an instance, and writes rows directly."""

import random
from itertools import accumulate

from django.db import connection
from django.db.models import F, OuterRef, Subquery

from namespaces.locks import registry_lock
from namespaces.models import Branch, Change, Event, Link, Name, Namespace, Request, Revision, Round
from namespaces.workflow.namespaces.versions import index_words
from registry.accounts.models import Account
from urnkit.grammar import Rules

VERSIONS = 5
FIELDS = ("registrant", "purpose", "syntax", "assignment", "security_and_privacy", "resolution")
# Words follow Zipf's law: the first ones are in every template, and most are in few.
SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstv" for vowel in "aeiou"]
_chance = random.Random(2141)
WORDS = ["common", "usual", *("".join(_chance.choices(SYLLABLES, k=3)) for _ in range(20_000))]
WORDS[9_000] = "seldom"
WEIGHTS = list(accumulate(1 / (rank + 1) for rank in range(len(WORDS))))


def fill(count: int) -> None:
    """Each namespace has five versions of about 3 kB, each with its request, round and event."""
    chance = random.Random(8141)
    owner = Account.objects.create_user("owner@example.org", "benchmark password", role="registrar")
    with registry_lock():
        for number in range(count):
            _add(f"sample-{number}", owner, chance)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("VACUUM ANALYZE")  # What autovacuum would have done over the years.


def _add(nid: str, owner: Account, chance: random.Random) -> None:
    texts = {key: " ".join(chance.choices(WORDS, cum_weights=WEIGHTS, k=70)) for key in FIELDS}
    rules = Rules(f'NSS = "{nid}:" 1*DIGIT').as_dict()
    content = {"title": f"The things of {nid}", "rules": rules, **texts}
    namespace = Namespace.objects.create(
        nid=nid, kind="formal", origin="local", title=content["title"]
    )
    versions = range(1, VERSIONS + 1)
    requests = Request.objects.bulk_create(
        Request(owner=owner, nid=nid, revises=namespace if version > 1 else None)
        for version in versions
    )
    rounds = Round.objects.bulk_create(
        Round(request=request, number=1, nid=nid, version=version, kind="formal", **content)
        for request, version in zip(requests, versions, strict=True)
    )
    its_round = Round.objects.filter(request=OuterRef("pk"))
    Request.objects.filter(nid=nid).update(
        state="registered", latest_round=Subquery(its_round.values("pk"))
    )
    Event.objects.bulk_create(
        Event(actor=owner, action="submit", request=each.request, round=each) for each in rounds
    )
    *_, namespace.current = Revision.objects.bulk_create(
        Revision(namespace=namespace, version=each.version, round=each, **content)
        for each in rounds
    )
    namespace.save()
    last = Change.objects.latest("sequence").sequence
    Change.objects.bulk_create(
        Change(sequence=last + version, namespace=namespace, action="revised", version=version)
        for version in versions
    )
    index_words(namespace)


def break_links(prefix: str) -> None:
    """Call the address of every hundredth name broken. None is due, so nothing is fetched."""
    branch = Branch.objects.get(prefix=prefix)
    names = Name.objects.under(prefix).alias(rest=F("pk") % 100).filter(rest=0)
    Link.objects.bulk_create(
        Link(name_id=pk, branch=branch, url=urls[0], host="example.org", health="broken")
        for pk, urls in names.values_list("pk", "urls").iterator()
    )
