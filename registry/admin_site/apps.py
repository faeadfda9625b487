"""Install this project's admin site in place of Django's default."""

from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "registry.admin_site.site.AdminSite"
