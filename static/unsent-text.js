// Keeps an unsent note or comment in this browser, so that leaving the page does not lose it.
"use strict";

for (const field of document.querySelectorAll("textarea[data-keep-unsent]")) {
  const key = `unsent ${document.currentScript.dataset.account} ${location.pathname} ${field.id}`;
  const keep = () => (field.value ? localStorage.setItem(key, field.value) : localStorage.removeItem(key));
  field.value ||= localStorage.getItem(key) ?? "";
  keep();
  field.addEventListener("input", keep);
  // If the server refuses the form, its reply holds the text again.
  field.form.addEventListener("submit", () => localStorage.removeItem(key));
}
