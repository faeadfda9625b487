// Django's search for people makes its own controls, with no name and in a malformed list.
django.jQuery(($) => {
  for (const select of document.querySelectorAll("select.admin-autocomplete")) {
    const widget = $(select).parent();
    widget.find(".select2-selection, .select2 input").attr("aria-label", select.labels[0].textContent);
    widget.find(".select2 ul").attr("role", "presentation");
  }
});
