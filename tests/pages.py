"""Read a page as a browser would, and press its buttons."""

import lxml.html


def html(response):
    return lxml.html.fromstring(response.text)


def text(response):
    return " ".join(html(response).text_content().split())


def finding_codes(response):
    return html(response).xpath("//main//@data-code")


def buttons(response):
    return [button.text_content().strip() for button in html(response).xpath("//main//button")]


def form_data(page, label, **typed):
    """The address and the fields that pressing the button would send."""
    (button,) = [
        each
        for each in page.xpath("//button | //input[@type='submit']")
        if (each.text_content().strip() or each.get("value")) == label
    ]
    form = next(button.iterancestors("form"))
    # A browser drops the line break that follows <textarea>.
    data = {name: value.removeprefix("\n") for name, value in form.form_values()}
    for name in form.xpath(".//input[@type='checkbox'][@checked]/@name"):
        ticked = [value for key, value in form.form_values() if key == name]
        if len(ticked) > 1:
            data[name] = ticked
    if button.get("name"):
        data[button.get("name")] = button.get("value", "")
    return form.get("action", "").partition("#")[0], data | typed


def press(client, response, label, **typed):
    action, data = form_data(html(response), label, **typed)
    return client.post(action or response.wsgi_request.get_full_path(), data, follow=True)
