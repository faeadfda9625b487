// Conveniences for the template form, which works without them: autosave and the section list.
"use strict";

const PAUSE_MS = 2000;
const form = document.getElementById("draft-form");
const statusLine = document.getElementById("autosave");
let timer;
let saving = Promise.resolve();

function say(text, tone) {
  statusLine.textContent = text;
  statusLine.className = text ? `notice ${tone}` : "";
}

async function save() {
  const body = new FormData(form);
  body.set("action", "autosave");
  try {
    // The attribute, since buttons named "action" hide form.action.
    const reply = await fetch(form.getAttribute("action"), { method: "POST", body });
    if (reply.status === 403) {
      return say("Your sign-in has ended. Press Save draft: your text is kept while you sign in.", "error");
    }
    const result = await reply.json();
    if (!reply.ok) return say(result.error, "error");
    form.elements.edition.value = result.edition;
    for (const each of document.querySelectorAll("main form")) each.setAttribute("action", result.url);
    history.replaceState(null, "", result.url + location.hash);
    say("Draft saved.", "success");
  } catch {
    say("The draft could not be saved just now. Keep this page open.", "error");
  }
}

function saveNow() {
  clearTimeout(timer);
  timer = undefined;
  saving = saving.then(save);
}

form.addEventListener("input", ({ target }) => {
  const state = document.querySelector(`[data-state-of="${target.id}"]`);
  if (state) {
    const isFilled = target.value.trim() !== "";
    state.textContent = isFilled ? "Filled in" : state.dataset.empty;
    state.className = isFilled ? "done" : "";
  }
  if (statusLine.classList.contains("success")) say("");
  clearTimeout(timer);
  timer = setTimeout(saveNow, PAUSE_MS);
});

form.addEventListener("submit", () => {
  clearTimeout(timer);
  timer = undefined;
});

document.addEventListener("visibilitychange", () => {
  if (document.hidden && timer) saveNow();
});
