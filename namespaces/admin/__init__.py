"""The pages of Django admin, which experts and registrars use. Most files are for one model.

A request's state is never an editable field here. Each change is a button that calls the workflow.
The modules are imported below so that their admins are registered.
"""

from . import account, event, hold, namespace, own_site, request, standards_body, takedown
