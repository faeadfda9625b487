"""The forms for commenting on a request: starting a thread, and replying in one.

A thread's "topic" is what it is about: one field of the template, the NID, or the rules.
"""

import zlib
from typing import Any

from django import forms
from django.http import QueryDict

from namespaces.models import Round
from namespaces.models.comment import TOPICS
from namespaces.presenting.forms import ProseField, RemarkField
from namespaces.workflow.discussion.quotations import folded, main_text, places_of, topic_texts
from urnkit.urn import limits


class ThreadForm(forms.Form):
    """Starts a thread on the topic `on`, with a comment or, if `suggests` is set, a new wording."""

    on = forms.ChoiceField(choices=TOPICS.items(), widget=forms.HiddenInput)
    suggests = forms.BooleanField(required=False, widget=forms.HiddenInput)
    # The number of the round that the page showed, so that a stale page can be recognised.
    round = forms.IntegerField(
        required=False, min_value=0, max_value=2**63 - 1, widget=forms.HiddenInput
    )
    quote = ProseField(
        limits.COMMENT_LENGTH,
        rows=2,
        label="Passage (optional)",
        help_text="Copy the words that you mean from the text above.",
    )
    wording = ProseField(
        label="Your wording",
        help_text="Edit the text as it should read. The authors see the difference.",
    )
    remark = RemarkField(label="Your comment")

    def __init__(self, data: Any = None, initial: Any = None) -> None:
        super().__init__(data, initial=initial, auto_id="thread_%s")
        # The form is not cleaned yet, so convert the raw value of `suggests` to a boolean here.
        self.is_suggestion = self.fields["suggests"].to_python(self["suggests"].value())
        self.topic = self["on"].value()
        if self.is_suggestion:
            self.fields["remark"].label = "Why (optional)"
            self.fields["quote"].label = "Passage to replace"
            self.fields["quote"].help_text = ""
        # The page's JavaScript saves unsent text under the input's id. Each topic gets its own
        # id, so that a comment meant for one topic is not restored under another.
        self.fields["remark"].widget.attrs["id"] = f"thread_remark_{self.topic}"
        # The script restores an unsent wording only if this checksum is still the same, which means
        # that the form is for the same passage of the same round.
        quote = folded(self["quote"].value() or "")  # normalised, as quotes are for comparing
        subject = f"{self.topic} {self['round'].value()} {quote}"
        checksum = zlib.crc32(ascii(subject).encode())
        self.fields["wording"].widget.attrs["data-keep-unsent"] = checksum

    @classmethod
    def asked_for(cls, query: QueryDict, shown: Round) -> "ThreadForm | None":
        """Return the form filled in from a query such as `?on=purpose&quote=…&suggests=1`.

        Return None if the query names no topic, or if the round's text is withheld (hidden).
        """
        topic = query.get("on", "")
        quote = query.get("quote", "")
        if topic not in TOPICS or shown.withheld:
            return None
        texts = topic_texts(shown, topic)  # {key: text}. The topic "rules" has several texts.
        places = places_of(quote, texts)
        if places:
            # The quote was copied from a page, without line breaks or Markdown marks. Replace it by
            # the same passage exactly as it is stored.
            key, start, end = places[0]
            quote = texts[key][start:end]
        initial = {
            "on": topic,
            "suggests": "suggests" in query,
            "round": shown.number,
            "quote": quote,
            "wording": quote or main_text(shown, topic),
        }
        return cls(initial=initial)


class ReplyForm(forms.Form):
    reply = RemarkField(label="Your reply")


class CommentForm(forms.Form):
    """A plain comment, for which the writer picks the topic from a list."""

    text = RemarkField(label="Your comment")
    field = forms.ChoiceField(
        choices=[("", "The whole template"), *TOPICS.items()], required=False, label="About"
    )
