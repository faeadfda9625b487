"""Replace allauth's field labels and error messages with this site's own wording.

Templates apply the labels with `{{ form|plainly }}`, and `adapter` gives the errors to allauth. The
wording of allauth's pages and mail is replaced in templates/.
"""

from django import forms, template

register = template.Library()

LABELS = {
    "Authenticator code": "Code from the app",
    "Current Password": "Current password",
    "Email": "E-mail address",
    "Email address": "E-mail address",
    "New Password": "New password",
    "New Password (again)": "New password (again)",
    "Recipient": "Send the code to",
}
NO_MORE_MAIL = (
    "No mail was sent, since this address has just had several from this site. "
    "Try again in ten minutes."
)
ERRORS = {
    "duplicate_email": "That is your address already.",
    "email_password_mismatch": (
        "The e-mail address or the password is wrong. Try again, or use “Forgot your password?”"
    ),
    "email_taken": "This address is already registered to another account. Give a different one.",
    "enter_current_password": "That is not your current password.",
    "incorrect_code": "That code is wrong. Copy it from the newest message.",
    "incorrect_password": "That is not your password.",
    "invalid_login": "Give the e-mail address of your account.",
    "rate_limited": NO_MORE_MAIL,  # Only the button “Send a new code” can cause this error.
    # allauth uses this error for several rate limits. The longest of them lasts ten minutes.
    "too_many_login_attempts": "There were too many tries. Try again in ten minutes.",
}
SECOND_FACTOR_ERRORS = {
    "cannot_generate_recovery_codes": "Set up an authenticator app first.",
    "incorrect_code": "That code is wrong, or has been used. Enter the app’s next code.",
}


@register.filter
def plainly(form: forms.BaseForm) -> forms.BaseForm:
    """Give a form our labels, and remove its placeholders, which only repeat the labels."""
    for field in form:
        field.label = LABELS.get(str(field.label), field.label)
        field.field.widget.attrs.pop("placeholder", None)
    return form
