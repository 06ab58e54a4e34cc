// Keeps a page up with the sticks and the store. The server draws everything; this only swaps it in.

const PAUSE_MS = 600;
const STEP_PAUSE_MS = 200; // A player who follows the check is waiting for the next prompt.
const dock = document.getElementById("dock");

// A part is replaced when its key changes: the value of data-follow, or else its own markup.
const keyOf = (part) => part.dataset.follow || part.innerHTML;
const shown = new WeakMap();
const remember = (root) => {
  for (const part of root.querySelectorAll("[data-follow]")) {
    if (!shown.has(part)) shown.set(part, keyOf(part));
  }
};

function keepingFocus(change) {
  const focused = document.activeElement;
  change();
  if (focused.isConnected) return;
  const links = [...document.links].filter((link) => link.href === focused.href);
  (document.getElementById(focused.id) ?? links[0])?.focus({ preventScroll: true });
}

async function thisPageNow() {
  const response = await fetch(location.href);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

async function followParts() {
  const fresh = await thisPageNow();
  for (const part of document.querySelectorAll("[data-follow]")) {
    const next = fresh.getElementById(part.id);
    if (part.isConnected && next && keyOf(next) !== shown.get(part)) {
      keepingFocus(() => part.replaceWith(next));
    }
  }
  remember(document);
}

async function followStore(version) {
  const page = document.getElementById("page");
  const isInUse = () => page.querySelector("details[open], form:focus-within");
  if (!version || [undefined, version].includes(page.dataset.storeVersion) || isInUse()) return;
  const next = (await thisPageNow()).getElementById("page");
  if (!isInUse()) keepingFocus(() => page.replaceWith(next));
}

let dockShown = dock.innerHTML.trim();

async function follow() {
  const response = await fetch(dock.dataset.source);
  const fresh = document.createElement("div");
  if (!response.ok) return;
  fresh.innerHTML = await response.text();
  if (fresh.innerHTML.trim() !== dockShown) {
    dockShown = fresh.innerHTML.trim();
    keepingFocus(() => dock.replaceChildren(...fresh.childNodes));
  }
  if (document.querySelector("[data-follow]")) await followParts();
  else await followStore(response.headers.get("X-Store-Version"));
}

// A second click on a slow form would enter the same repair twice.
addEventListener("submit", (event) => {
  if (event.target.method !== "post" || event.defaultPrevented) return;
  if (document.body.ariaBusy) event.preventDefault();
  document.body.ariaBusy = "true";
});
addEventListener("pageshow", () => (document.body.ariaBusy = null));

remember(document);
(async () => {
  for (;;) {
    const pause = document.querySelector("#check #stop") ? STEP_PAUSE_MS : PAUSE_MS;
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (document.hidden || document.body.ariaBusy) continue;
    const stopped = await follow().then(() => false, () => true);
    document.getElementById("stopped").hidden = !stopped;
  }
})();
