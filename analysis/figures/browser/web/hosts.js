// The two places that a browser lives in: a Streamlit page, and an offline report.

import { Browser } from "./browser.js";
import { closeMenus, connectControls } from "./controls.js";
import { connectPointer } from "./pointer.js";
import { unpack } from "./samples.js";

/** @import { Header, Send } from "./types.js" */

const MOST_KEPT = 12;

/** @type {Map<string, Browser>} They outlive their tabs, with their views and what can be undone. */
const kept = new Map();
/** @type {WeakRef<Element> | null} The browser that had the keys when Streamlit took it off the page. */
let focused = null;

/** @param {string} markup @param {Header} header */
function build(markup, header) {
  const root = Object.assign(document.createElement("div"), { className: "signals", tabIndex: 0 });
  root.role = "application";
  root.innerHTML = markup;
  const browser = new Browser(root, header);
  connectControls(browser);
  connectPointer(browser);
  const refit = () => {
    if (!root.offsetWidth) return;
    const { height, width } = browser.scene.page;
    browser.fit();
    const sharp = browser.painter?.ratio === devicePixelRatio;
    if (height !== browser.height || width !== browser.canvas.clientWidth || !sharp) browser.draw();
  };
  new ResizeObserver(() => requestAnimationFrame(refit)).observe(root);
  addEventListener("resize", refit, { signal: browser.life.signal });
  addEventListener(
    "pointerdown",
    (event) => {
      if (event.composedPath().includes(root)) return;
      closeMenus(root);
      if (focused?.deref() === root) focused = null;
    },
    { signal: browser.life.signal },
  );
  // After a click on its tab, the arrows should page and not change tabs.
  addEventListener(
    "click",
    ({ target, detail }) => {
      if (!detail || !(target instanceof Element) || !target.closest("[role=tab]")) return;
      setTimeout(() => root.offsetWidth && root.focus({ preventScroll: true }));
    },
    { signal: browser.life.signal, capture: true },
  );
  root.addEventListener("focusin", () => {
    focused = new WeakRef(root);
  });
  // The keys follow the pointer, unless something is being typed.
  root.addEventListener("pointermove", () => {
    const typing = document.activeElement?.matches("input, textarea, [contenteditable]");
    if (!typing && !root.matches(":focus-within")) root.focus({ preventScroll: true });
  });
  return browser;
}

/**
 * Streamlit calls this with each message, and when the theme changes.
 * @param {{data: Uint8Array, parentElement: ShadowRoot, setStateValue: Send}} component
 * @param {string} markup
 */
export function onPage({ data, parentElement, setStateValue }, markup) {
  const header = unpack(data);
  const id = header.id ?? "";
  const browser = kept.get(id) ?? build(markup, header);
  kept.delete(id);
  kept.set(id, browser);
  for (const [key, old] of [...kept].slice(0, -MOST_KEPT)) {
    if (!old.root.isConnected && kept.delete(key)) old.life.abort();
  }
  const { root } = browser;
  const arrives = root.parentNode !== parentElement;
  browser.send = setStateValue;
  if (arrives) {
    parentElement.querySelector(".signals")?.remove();
    parentElement.append(root);
    browser.stopWaiting();
  }
  browser.receive(header);
  if (!arrives) return;
  browser.post();
  const active = document.activeElement;
  const clicked = active?.matches("[role=tab]:not(:focus-visible)");
  if (clicked || (active === document.body && (!focused || focused.deref() === root))) {
    root.focus({ preventScroll: true });
  }
}

/** @param {HTMLElement} host @param {string} markup @param {string} base64 */
export function inReport(host, markup, base64) {
  const header = unpack(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)));
  const browser = build(markup, header);
  host.attachShadow({ mode: "open" }).append(browser.root);
  browser.receive(header);
}
