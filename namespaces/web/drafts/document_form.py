"""The form that takes a document, from which a draft's template is then read."""

from django import forms

from urnkit.urn import limits


class DocumentForm(forms.Form):
    """A document to read a template from, as a file or as pasted text.

    Its size and content are checked later, by the code that reads it. If the document has several
    templates, the next page lets the person choose another. That page sends the document's text
    back as `document`, with the index of the chosen template as `which`.
    """

    file = forms.FileField(required=False, label="Upload a file")
    pasted = forms.CharField(
        required=False, strip=False, widget=forms.Textarea({"rows": 3}), label="Or paste its text"
    )
    which = forms.IntegerField(required=False, min_value=0, widget=forms.HiddenInput)

    def is_given(self) -> bool:
        return "file" in self.files or bool(
            self._sent_back() or self.data.get("pasted", "").strip()
        )

    def _sent_back(self) -> str:
        """Return the document that was sent back with a choice of template, or ""."""
        return str(self.data.get("document", "")) if "which" in self.data else ""

    def content(self) -> bytes | str:
        if document := self._sent_back():
            return document
        if file := self.cleaned_data["file"]:
            # Read one byte past the limit, so that a file that is too large is noticed.
            return bytes(file.read(limits.UPLOAD_BYTES + 1))
        return str(self.cleaned_data["pasted"])

    def unread(self) -> "DocumentForm":
        """Return the form for the next page. It keeps any pasted text that has not been read.

        `content` prefers a document that was sent back, then a file, and only then pasted text.
        """
        read_something_else = bool(self._sent_back() or self.cleaned_data["file"])
        pasted = self.cleaned_data["pasted"] if read_something_else else ""
        return DocumentForm(initial={"pasted": pasted})
