// Conveniences for the template form, which works without them: autosave and the section list.
"use strict";

const PAUSE_MS = 2500;
// A document is read only when a button is pressed.
const NOT_SAVED = ["file", "pasted", "document"];
const form = document.getElementById("draft-form");
const statusLine = document.getElementById("autosave");
let timer;
let saving = Promise.resolve();
let edits = 0;
let savedEdits = 0;

function say(text, tone) {
  statusLine.textContent = text;
  statusLine.className = text ? `notice ${tone}` : "";
}

async function save() {
  const sentEdits = edits;
  if (sentEdits === savedEdits) return;
  const body = new FormData(form);
  NOT_SAVED.forEach((name) => body.delete(name));
  body.set("action", "autosave");
  try {
    // The attribute, since buttons named "action" hide form.action.
    const reply = await fetch(form.getAttribute("action"), { method: "POST", body });
    if (reply.status === 403) {
      return say("Your sign-in has ended. Press Save draft: your text is kept while you sign in.", "error");
    }
    const result = await reply.json();
    if (result.url) { // Even with an error, the other fields may have been saved.
      form.elements.edition.value = result.edition;
      form.setAttribute("action", result.url);
      history.replaceState(null, "", result.url + location.hash);
    }
    if (!reply.ok) return say(result.error, "error");
    savedEdits = Math.max(savedEdits, sentEdits);
    if (edits === savedEdits) say("Draft saved.", "success");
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
  if (NOT_SAVED.includes(target.name)) return;
  const state = document.querySelector(`[data-state-of="${target.id}"]`);
  if (state) {
    const isFilled = target.value.trim() !== "";
    state.textContent = isFilled ? "Filled in" : state.dataset.empty;
    state.className = isFilled ? "done" : "";
  }
  if (statusLine.classList.contains("success")) say("");
  edits += 1;
  timer ??= setTimeout(saveNow, PAUSE_MS);
});

// The button carries the text itself.
document.addEventListener("submit", () => {
  savedEdits = edits;
});

window.addEventListener("beforeunload", (event) => {
  if (edits === savedEdits) return;
  saveNow();
  event.preventDefault();
});
