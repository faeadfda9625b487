// Conveniences for threads, which work without them: quoting a selection, and unfolding replies.
"use strict";

// A server refuses a longer address. Such a passage can still be pasted into the form.
const LONGEST_QUOTE = 3000;
const offer = Object.assign(document.createElement("p"), { className: "quote-offer", hidden: true });
document.querySelector("[data-quotable]")?.closest(".ui").append(offer);

// Without this, pressing a link would clear the selection, and so take the link away.
offer.addEventListener("mousedown", (event) => event.preventDefault());

function fieldOf(node) {
  return (node instanceof Element ? node : node?.parentElement)?.closest("[data-quotable]");
}

document.addEventListener("selectionchange", () => {
  const selection = getSelection();
  const quote = selection.toString().trim();
  // A triple click ends its selection at the start of whatever comes next.
  const field = fieldOf(selection.anchorNode) ?? fieldOf(selection.focusNode);
  const links = field && document.querySelectorAll(`[data-begins="${field.dataset.quotable}"] a`);
  offer.hidden = !quote || !links?.length || new URLSearchParams({ quote }).toString().length > LONGEST_QUOTE;
  if (offer.hidden) return;
  offer.replaceChildren(...[...links].map((link) => {
    const address = new URL(link.href);
    address.searchParams.set("quote", quote);
    const textContent = address.searchParams.has("suggests") ? "Suggest other words" : "Comment on this passage";
    return Object.assign(document.createElement("a"), { href: address, textContent, className: "button" });
  }));
  const box = selection.getRangeAt(0).getBoundingClientRect();
  offer.style.top = `${Math.min(box.bottom + 8, innerHeight - offer.offsetHeight - 8)}px`;
  offer.style.left = `${Math.max(8, Math.min(box.left, innerWidth - offer.offsetWidth - 24))}px`;
});
document.addEventListener("scroll", () => document.dispatchEvent(new Event("selectionchange")));
