"""The pages of Django admin, one file a model, for experts and registrars.

State is never a field here: every change is a button that calls the workflow.
"""

from . import account, event, hold, namespace, own_site, request, standards_body, takedown
