// Keeps an unsent note, wording or tick in this browser, so that leaving the page does not lose it.
"use strict";

for (const field of document.querySelectorAll("[data-keep-unsent]")) {
  const { account } = document.currentScript.dataset;
  const key = `unsent ${account} ${location.pathname} ${field.id} ${field.dataset.keepUnsent}`.trim();
  const kept = localStorage.getItem(key);
  const isTick = field.type === "checkbox";
  const keep = () => {
    const isTyped = isTick ? field.checked : field.value !== "";
    isTyped ? localStorage.setItem(key, field.value) : localStorage.removeItem(key);
  };
  if (kept !== null) {
    isTick ? (field.checked = true) : (field.value = kept);
    field.closest("details")?.setAttribute("open", "");
  }
  // Only a field with a key of its own starts from a text that nobody here has typed.
  if (!field.dataset.keepUnsent) keep();
  field.addEventListener("input", keep);
  // If the server refuses the form, its reply holds the text again.
  field.form.addEventListener("submit", () => localStorage.removeItem(key));
}
