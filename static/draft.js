// Conveniences for the template form, which works without them: autosave, the section list,
// and errors that go away once they are mended.
"use strict";

const PAUSE_MS = 2500;
const LONGEST_WAIT_MS = 30_000;
const RECHECK_MS = 600;
// A document is read only when a button is pressed.
const NOT_SAVED = ["file", "pasted", "document"];
const LEAVING = "draft that was being left";
const form = document.getElementById("draft-form");
const statusLine = document.getElementById("autosave");
let timer;
let recheckTimer;
let retryMs = PAUSE_MS;
let saving = Promise.resolve();
let edits = "unsaved" in form.dataset ? 1 : 0;
let savedEdits = 0;
let isLeaving = false;

// Reloading then shows the draft, and does not send the form again.
if (!edits) history.replaceState(null, "", form.getAttribute("action") + location.hash);

function say(text, tone) {
  statusLine.textContent = text;
  statusLine.className = text ? `notice ${tone}` : "";
}

function typedFields() {
  const body = new FormData(form);
  // Only a button may replace another tab's work, and only a button can be pressed twice.
  [...NOT_SAVED, "replaces", "once"].forEach((name) => body.delete(name));
  return body;
}

async function save() {
  const sentEdits = edits;
  if (sentEdits === savedEdits) return;
  const body = typedFields();
  body.set("action", "autosave");
  try {
    // The attribute, since buttons named "action" hide form.action.
    const reply = await fetch(form.getAttribute("action"), { method: "POST", body });
    if (reply.status === 403) {
      return say("Your sign-in has ended. Press Save draft: your text is kept while you sign in.", "error");
    }
    if (reply.status === 413) return say("The draft is too large. Shorten the text to save it.", "error");
    if (reply.status === 429 || reply.status >= 500) return retryLater();
    const result = await reply.json();
    retryMs = PAUSE_MS;
    if (result.url) { // Even with an error, the other fields may have been saved.
      form.elements.edition.value = result.edition;
      form.elements.request.value = result.request;
      form.setAttribute("action", result.url);
      history.replaceState(null, "", result.url + location.hash);
    }
    if (!reply.ok) return say(result.error, "error");
    savedEdits = Math.max(savedEdits, sentEdits);
    if (edits === savedEdits) say("Draft saved.", "success");
  } catch {
    retryLater();
  }
}

// Each wait is longer than the last, so that open pages do not crowd a site that is coming back.
function retryLater() {
  say("The draft could not be saved just now. Keep this page open: it will try again.", "error");
  timer ??= setTimeout(saveNow, retryMs);
  retryMs = Math.min(2 * retryMs, LONGEST_WAIT_MS);
}

function saveNow() {
  clearTimeout(timer);
  timer = undefined;
  saving = saving.then(save);
}

// Put these errors in place of those that a field shows, both beside it and in the summary.
function replaceErrors(name, errors) {
  const group = document.getElementById(`id_${name}-group`);
  const box = group.querySelector(".field-error");
  const items = [...document.querySelectorAll(`.error-summary [data-field="${name}"]`)];
  const messages = errors.map(({ message }) => message);
  if (!box || [...box.children].map((p) => p.textContent).join() === messages.join()) return;
  const summary = items[0].closest(".error-summary");
  const label = group.querySelector("label, legend").textContent;
  box.replaceChildren();
  for (const { message, code } of errors) {
    const paragraph = box.appendChild(document.createElement("p"));
    paragraph.textContent = message;
    paragraph.dataset.code = code;
    const item = items[0].cloneNode(true);
    item.firstElementChild.textContent = `${label}: ${message}`;
    items[0].before(item);
  }
  items.forEach((item) => item.remove());
  if (errors.length) return;
  for (const each of [group, ...group.querySelectorAll("input, textarea, select")]) {
    each.removeAttribute("aria-invalid");
    const ids = each.getAttribute("aria-describedby")?.replace(box.id, "").trim();
    ids ? each.setAttribute("aria-describedby", ids) : each.removeAttribute("aria-describedby");
  }
  box.remove();
  group.classList.remove("has-error");
  showState(form.elements[name]);
  if (!summary.querySelector("li")) summary.remove();
  if (!document.querySelector(".error-summary")) document.title = document.title.replace(/^Error: /, "");
}

// The server is asked, since one field can mend another's error and an edit may mend nothing.
async function recheck() {
  const sentEdits = edits;
  // Only a submission is compared with the recorded names, and with text that was taken down.
  const lasting = '[data-code="withheld-text"], [data-code^="names-"]';
  const faulty = form.querySelectorAll(`.has-error:not(:has(${lasting})) [name]`);
  const names = [...faulty].map(({ name }) => name);
  if (!names.length) return;
  try {
    const reply = await fetch(form.dataset.errorsUrl, { method: "POST", body: typedFields() });
    const errors = await reply.json();
    if (!reply.ok || sentEdits !== edits) return;
    names.filter((name) => !NOT_SAVED.includes(name)).forEach((name) => replaceErrors(name, errors[name] ?? []));
  } catch {
    // The errors stay as they are until the next edit.
  }
}

function showState(field) {
  const state = document.querySelector(`[data-state-of="${field.id}"]`);
  if (!state || field.closest(".has-error")) return;
  const isFilled = field.value.trim() !== "";
  state.textContent = isFilled ? "Filled in" : state.dataset.empty;
  state.className = isFilled ? "done" : "";
}

// Not every browser opens a fold when a link leads into it.
document.addEventListener("click", ({ target }) => {
  const id = target.closest('a[href^="#"]')?.hash.slice(1);
  const fold = id && document.getElementById(id)?.closest("details");
  if (fold) fold.open = true;
});

form.addEventListener("input", ({ target }) => {
  if (NOT_SAVED.includes(target.name)) return replaceErrors(target.name, []);
  if (target.name.startsWith("offer-")) return;
  sessionStorage.removeItem(LEAVING);
  isLeaving = false;
  showState(target);
  clearTimeout(recheckTimer);
  recheckTimer = setTimeout(recheck, RECHECK_MS);
  if (statusLine.classList.contains("success")) say("");
  edits += 1;
  timer ??= setTimeout(saveNow, PAUSE_MS);
});

window.addEventListener("online", saveNow);

let isWaiting = false;
let hasWaited = false;

form.addEventListener("submit", async (event) => {
  if (form.elements.request.value || hasWaited) {
    sessionStorage.removeItem(LEAVING);
    isLeaving = true; // The button carries the text itself.
    return clearTimeout(timer);
  }
  // A new form is first saved, and so gets its draft's address, to which Back then leads.
  event.preventDefault();
  if (isWaiting) return;
  isWaiting = true;
  edits += 1;
  saveNow();
  await saving;
  hasWaited = true;
  setTimeout(() => form.requestSubmit(event.submitter?.isConnected ? event.submitter : undefined));
});

window.addEventListener("beforeunload", (event) => {
  if (isLeaving) {
    [isLeaving, savedEdits, timer] = [false, edits, undefined]; // A download leaves the page open.
    return;
  }
  const hasDocument = form.elements.file.value || form.elements.pasted.value.trim();
  if (edits === savedEdits && !hasDocument) return;
  const typed = [...typedFields()].filter(([name]) => name !== "csrfmiddlewaretoken");
  if (edits !== savedEdits) sessionStorage.setItem(LEAVING, JSON.stringify({ path: location.pathname, at: Date.now(), typed }));
  saveNow();
  event.preventDefault();
});

// A reload can overtake that last save, so the page that follows carries on as the same tab.
const left = JSON.parse(sessionStorage.getItem(LEAVING));
sessionStorage.removeItem(LEAVING);
if (left?.path === location.pathname && Date.now() - left.at < 30_000 && !edits) {
  left.typed.forEach(([name, value]) => form.elements[name] && (form.elements[name].value = value));
  edits += 1;
  timer = setTimeout(saveNow, RECHECK_MS);
}
