"""The templates with which every form is laid out."""

from django.forms.renderers import TemplatesSetting


class Renderer(TemplatesSetting):
    """Lays out every form of the site, allauth's included, in the same way."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
