"""Keep what a draft held before each save, within bounds, so that its author can go back."""

from datetime import timedelta
from itertools import accumulate

from django.utils import timezone
from rapidfuzz.distance import Postfix, Prefix

from namespaces.models import Draft, DraftState

MOST_STATES = 100
MOST_CHARACTERS = 3_000_000  # in all the states of one draft
# While one page saves as it is typed in, a state is kept only this often, or before a cut.
INTERVAL = timedelta(minutes=10)
LEAST_CUT = 20  # characters


def keep_state(stored: Draft, new: Draft) -> None:
    """Keep `stored`, which `new` is about to replace. The caller holds its row's lock."""
    texts, latest = stored.typed(), stored.states.only("saved", "draft").first()
    if not stored.differences(new) or not stored.differences(Draft()):
        return
    is_same_page = new.tab is not None and new.tab == stored.tab
    is_recent = latest is not None and timezone.now() - latest.saved < INTERVAL
    is_cut = any(_is_cut(texts[key], text) for key, text in new.typed().items())
    if is_same_page and is_recent and not is_cut and stored.offers == new.offers:
        return
    size = sum(map(len, texts.values()))
    DraftState.objects.create(draft=stored, saved=stored.saved, size=size, **texts)
    keys, sizes = zip(*stored.states.values_list("pk", "size"), strict=True)
    kept = sum(total <= MOST_CHARACTERS for total in accumulate(sizes[:MOST_STATES]))
    stored.states.filter(pk__in=keys[kept:]).delete()


def _is_cut(old: str, new: str) -> bool:
    head = Prefix.similarity(old, new)
    lost = len(old) - head - Postfix.similarity(old[head:], new[head:])
    return lost >= LEAST_CUT or 0 < lost == len(old)
