"""Keep the text that a save of a draft replaces, so that an author can go back to it.

Each copy is called a state, and is a `DraftState` row. This has nothing to do with `State`, which
says how far a request's review has got. A draft's `tab` is the random id of the browser tab that
saved it.
"""

from datetime import timedelta

from django.utils import timezone
from rapidfuzz.distance import Postfix, Prefix

from namespaces.models import Draft, DraftState

MOST_STATES = 100  # of one draft
MOST_CHARACTERS = 3_000_000  # in all the states of one draft
# The page saves automatically while the author types. Those saves keep a state only once in each
# STATE_INTERVAL, unless they remove at least LEAST_CUT_CHARACTERS of text.
STATE_INTERVAL = timedelta(minutes=10)
LEAST_CUT_CHARACTERS = 20


def keep_state(stored: Draft, new: Draft) -> None:
    """Copy `stored` to a state before `new` replaces it, unless the copy is not worth keeping.

    The caller has locked the draft's row.
    """
    is_unchanged = not stored.differences(new)
    is_blank = not stored.differences(Draft())
    if is_unchanged or is_blank:
        return
    texts = stored.typed()  # the text of each field of the form
    latest = stored.states.only("saved", "draft").first()
    is_same_tab = new.tab is not None and new.tab == stored.tab
    is_recent = latest is not None and timezone.now() - latest.saved < STATE_INTERVAL
    is_cut = any(_is_cut(texts[key], text) for key, text in new.typed().items())
    # `offers` holds texts from an uploaded document. It changes when the author uploads one, or
    # chooses between its text and their own.
    is_ordinary_typing = is_same_tab and not is_cut and stored.offers == new.offers
    if is_ordinary_typing and is_recent:
        return
    size = sum(map(len, texts.values()))
    DraftState.objects.create(draft=stored, saved=stored.saved, size=size, **texts)
    _delete_oldest_states(stored)


def _is_cut(old: str, new: str) -> bool:
    """Return whether an edit removed or replaced a long passage, or the whole of a short text."""
    same_at_start = Prefix.similarity(old, new)
    same_at_end = Postfix.similarity(old[same_at_start:], new[same_at_start:])
    lost = len(old) - same_at_start - same_at_end
    is_all_lost = lost > 0 and lost == len(old)
    return lost >= LEAST_CUT_CHARACTERS or is_all_lost


def _delete_oldest_states(draft: Draft) -> None:
    """Keep as many of the newest states as MOST_STATES and MOST_CHARACTERS allow."""
    newest_first = draft.states.values_list("pk", "size")
    characters = 0
    surplus = []
    for count, (pk, size) in enumerate(newest_first, start=1):
        characters += size
        if count > MOST_STATES or characters > MOST_CHARACTERS:
            surplus.append(pk)
    draft.states.filter(pk__in=surplus).delete()
