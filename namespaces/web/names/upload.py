"""Upload a file of names to a branch: see what it would change, then confirm."""

import io
import uuid
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

from django.core.cache import cache
from django.http import HttpRequest, HttpResponse

from namespaces.names.files.columns import read_names
from namespaces.names.writing.batches import CREATED, UNCHANGED, UPDATED
from namespaces.names.writing.loading import Load
from namespaces.refusals import Refused
from namespaces.rights import Actor
from namespaces.web.form_page import BranchFormPage
from registry.http.input_limits import advises_when_too_large

from .forms import UploadForm

KEPT_SECONDS = 3_600
MOST_PROBLEMS = 100
MOST_UNPACKED = 8 * 2**20  # A workbook's texts are all held in memory.


class Upload(BranchFormPage):
    form_class, template_name = UploadForm, "names/upload.html"

    def post(self, request: HttpRequest, *args: Any, **address: Any) -> HttpResponse:
        form, branch = self.get_form(), self.subject
        key, answer = f"upload:{request.user.pk}:{branch.pk}:", request.POST.get("confirm")
        try:
            if answer is not None:
                ticket = "".join(filter(str.isalnum, request.POST.get("ticket", "")[:32]))
                if not (kept := cache.get(key + ticket)):
                    raise Refused("The upload has expired. Choose the file again.")
            elif form.is_valid():
                ticket, file = uuid.uuid4().hex, form.cleaned_data["file"]
                kept = file.read(), form.cleaned_data["update"]
                cache.set(key + ticket, kept, KEPT_SECONDS)
            else:
                return self.form_invalid(form)
            by = replace(self.by, limit=branch.prefix)
            report = _load(by, *kept, writes=answer is not None, skips=answer == "skip")
        except Refused as refusal:
            form.errors.clear()
            form.add_error("file", str(refusal))
            return self.form_invalid(form)
        if not report["is_written"]:
            context = self.get_context_data(form=UploadForm(), ticket=ticket, **report)
            return self.render_to_response(context)
        cache.delete(key + ticket)
        bad = f", {report['problem_count']:,} skipped" if report["problem_count"] else ""
        return self.done(f"The file is loaded: {report['tally']}{bad}.")


upload = advises_when_too_large("The operator can load a file of any size with import_names.")(
    Upload.as_view()
)


def _load(by: Actor, data: bytes, update: bool, *, writes: bool, skips: bool) -> dict[str, Any]:
    """Check the file, write it if that is asked for and allowed, and return what happened."""
    notes: list[str] = []
    with closing(Load(by, update=update)) as load:
        load.read(read_names(io.BytesIO(data), notes, most_unpacked=MOST_UNPACKED))
        load.check()
        writes = writes and (skips or not load.problem_count)
        if writes:
            load.write()
        return {
            "notes": notes,
            "is_written": writes,
            "tally": ", ".join(
                f"{load.outcomes[each]:,} {each}" for each in (CREATED, UPDATED, UNCHANGED)
            ),
            "changes": load.outcomes[CREATED] + load.outcomes[UPDATED],
            "samples": load.samples,
            "problem_count": load.problem_count,
            "problems": list(islice(load.problems(), MOST_PROBLEMS)),
        }
