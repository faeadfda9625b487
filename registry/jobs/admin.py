"""The list of jobs in admin, where a registrar sees which have failed and can retry them."""

from django.contrib import admin
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from registry.admin_site.lists import ExplainedAdmin

from .models import Job


@admin.register(Job)
class JobAdmin(ExplainedAdmin[Job]):
    introduction = (
        "Long work is done here, outside any request. A job that has failed stays for 30 days, and "
        "the server’s log has its traceback."
    )
    list_display = fields = ("__str__", "state", "owner", "created", "finished", "error", "so_far")
    list_filter = [("error", admin.EmptyFieldListFilter)]
    list_select_related = ["owner"]
    ordering = ["-pk"]
    actions = ["retry"]
    view_on_site = False

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Job | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Job | None = None) -> bool:
        if obj and not obj.finished:  # Deleting the job could leave its work half done.
            return False
        return super().has_delete_permission(request)

    @admin.action(description="Try again now", permissions=["view"])
    def retry(self, request: HttpRequest, queryset: QuerySet[Job]) -> None:
        """Put the selected jobs that have failed back in the queue, unless they are running."""
        count = 0
        for job in queryset.exclude(error=""):
            try:
                with transaction.atomic():
                    failed = Job.objects.filter(pk=job.pk).exclude(error="").filter(runner="")
                    count += failed.update(
                        finished=None, error="", result={}, deaths=0, due=timezone.now()
                    )
            except IntegrityError:  # Another unfinished job has the same unique key.
                self.message_user(
                    request, f"A later job is already doing the work of job {job.pk}."
                )
        self.message_user(request, f"Jobs that will be tried again now: {count}.")
