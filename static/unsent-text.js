// Keeps an unsent note, wording or tick in this browser, so that leaving the page does not lose it.
// What was left on an earlier round of a request is only offered, since it may no longer be meant.
"use strict";

{
  const { account, round } = document.currentScript.dataset;
  const isTick = (field) => field.type === "checkbox";

  // A field with a key of its own has the round in that key.
  const keyOf = (field, number) => {
    const suffix = field.dataset.keepUnsent || (Number(number) ? `round ${number}` : "");
    return `unsent ${account} ${location.pathname} ${field.id} ${suffix}`.trim();
  };

  const keep = (field) => {
    if (isTick(field) ? field.checked : field.value !== "") {
      localStorage.setItem(keyOf(field, round), field.value);
    } else {
      localStorage.removeItem(keyOf(field, round));
    }
  };

  const fill = (field, text) => {
    if (isTick(field)) field.checked = true;
    else field.value = text;
    field.closest("details")?.setAttribute("open", "");
  };

  const add = (parent, tag, properties) =>
    parent.appendChild(Object.assign(document.createElement(tag), properties));

  // Show what was left in a form on round `number`. It is 0 for what was kept with no round.
  const offer = (form, fields, number) => {
    const left = fields
      .map((field) => ({ field, text: localStorage.getItem(keyOf(field, number)) }))
      .filter(({ field, text }) => text !== null && !field.dataset.keepUnsent);
    if (!left.length) return;

    const notice = Object.assign(document.createElement("div"), { className: "notice warning" });
    const when = number ? `on round ${number}` : "earlier";
    add(notice, "p", { textContent: `You left this unsent ${when}. It is sent only if you use it.` });
    const ticked = [];
    for (const { field, text } of left) {
      if (isTick(field)) ticked.push(field.labels[0].textContent.trim());
      else add(notice, "blockquote", { className: "passage", textContent: text });
    }
    if (ticked.length) add(notice, "p", { textContent: `Ticked: ${ticked.join(", ")}` });

    const discard = () => {
      for (const { field } of left) localStorage.removeItem(keyOf(field, number));
      notice.remove();
      fields[0].focus();
    };
    const use = () => {
      for (const { field, text } of left) {
        fill(field, field.value ? `${field.value}\n\n${text}` : text);
        keep(field);
      }
      discard();
    };
    const buttons = add(notice, "p", { className: "buttons" });
    const button = { type: "button", className: "button secondary" };
    add(buttons, "button", { ...button, textContent: `Use it for round ${round}`, onclick: use });
    add(buttons, "button", { ...button, textContent: "Discard it", onclick: discard });
    const box = fields[0].closest(".field");
    if (box) box.before(notice);
    else form.prepend(notice);
  };

  for (const form of document.forms) {
    const fields = [...form.querySelectorAll("[data-keep-unsent]")];
    for (const field of fields) {
      const kept = localStorage.getItem(keyOf(field, round));
      if (kept !== null) fill(field, kept);
      // Only a field with a key of its own starts from a text that nobody here has typed.
      if (!field.dataset.keepUnsent) keep(field);
      field.addEventListener("input", () => keep(field));
      // If the server refuses the form, its reply holds the text again.
      form.addEventListener("submit", () => localStorage.removeItem(keyOf(field, round)));
    }
    for (let number = 0; number < Number(round); number++) offer(form, fields, number);
  }
}
