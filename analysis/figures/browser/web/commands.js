// What the keys and the buttons do. The key legend is written from this table.

import { end } from "./spans.js";
import { clamp, nextLength } from "./view.js";

/** @import { Browser } from "./browser.js" */
/** @import { Header } from "./types.js" */

/**
 * @typedef {object} Command
 * @property {string[]} keys  As `keyName` spells them. With two, the first goes back.
 * @property {string} does
 * @property {(browser: Browser, way: number) => void} run
 * @property {Ability} [needs]
 * @typedef {keyof ReturnType<typeof abilities>} Ability
 */

/** @param {Header} header */
export function abilities({ compares, editing, reviews, channels }) {
  return {
    compare: compares,
    mark: Boolean(editing),
    review: Boolean(reviews),
    change: Boolean(editing || reviews),
    scalp: channels.some((channel) => channel.place),
    pan: !editing,
  };
}

/** @type {Record<string, Command>} */
export const COMMANDS = {
  scroll: { keys: ["←", "→"], does: "A quarter of a page", run: (b, way) => b.page(way / 4) },
  page: { keys: ["Shift+←", "Shift+→"], does: "A page", run: (b, way) => b.page(way) },
  rows: {
    keys: ["↑", "↓"],
    does: "Scroll the channels",
    run: ({ view, scene }, way) => {
      view.first += way * Math.ceil(scene.count / 4);
    },
  },
  screens: {
    keys: ["Shift+↑", "Shift+↓"],
    does: "A screen of channels",
    run: ({ view, scene }, way) => {
      view.first += way * scene.count;
    },
  },
  count: {
    keys: ["PageDown", "PageUp"],
    does: "Fewer or more channels",
    run: ({ view, scene }, way) => {
      view.count = clamp(scene.count + way * Math.ceil(scene.count / 4), 1, scene.rows.length);
    },
  },
  zoom: {
    keys: ["Home", "End"],
    does: "A shorter or longer page; also [ and ]",
    run: (b, way) => b.zoom(nextLength(b.view.length, way), b.view.start ? 0.5 : 0),
  },
  gain: {
    keys: ["−", "+"],
    does: "Smaller or larger traces",
    run: ({ view }, way) => {
      view.gain = clamp(view.gain + way, -30, 30);
    },
  },
  event: {
    keys: ["P", "N"],
    does: "The previous or next event",
    run: (b, way) => b.goTo(b.spans.next(way, b.view.start, b.scene.stop)),
  },
  montage: {
    keys: ["V"],
    does: "The next montage",
    run: ({ view, montages }) => {
      view.montage = String(montages[(montages.indexOf(view.montage) + 1) % montages.length]);
    },
  },
  flip: {
    keys: ["B"],
    does: "Flip before and after",
    needs: "compare",
    run: layer("before", "after"),
  },
  overlay: {
    keys: ["O"],
    does: "Overlay them",
    needs: "compare",
    run: layer("overlaid", "overlaid"),
  },
  removed: {
    keys: ["D"],
    does: "What was removed",
    needs: "compare",
    run: layer("removed", "overlaid"),
  },
  accept: { keys: ["A"], does: "Accept the candidate", needs: "review", run: decide("accepted") },
  reject: { keys: ["R"], does: "Reject it", needs: "review", run: decide("rejected") },
  reopen: { keys: ["U"], does: "Leave it undecided", needs: "review", run: decide("") },
  mark: {
    keys: ["M"],
    does: "Mark the whole page",
    needs: "mark",
    run: (b) => b.change({ kind: "mark", old: null, new: b.newMark(b.view.start, b.scene.stop) }),
  },
  rename: {
    keys: ["Enter"],
    does: "Name the selected mark",
    needs: "mark",
    run: (b) => {
      b.draw();
      const field = /** @type {HTMLInputElement} */ (b.root.querySelector("[name=name]"));
      field.focus();
      field.select();
    },
  },
  delete: {
    keys: ["Delete"],
    does: "Delete it",
    needs: "mark",
    run: (b) => {
      const old = b.spans.selected;
      if (old?.kind === "mark") b.change({ kind: "mark", old, new: null });
    },
  },
  start: {
    keys: ["S", "Shift+S"],
    does: "Start earlier or later",
    needs: "change",
    run: nudge(1, 0),
  },
  end: { keys: ["Shift+E", "E"], does: "End earlier or later", needs: "change", run: nudge(0, 1) },
  undo: {
    keys: ["Ctrl+Z", "Ctrl+Shift+Z"],
    does: "Undo or redo",
    needs: "change",
    run: (b, way) => b.undo(way > 0),
  },
  forget: {
    keys: [],
    does: "Forget my marks",
    needs: "mark",
    run: (b) => b.change({ kind: "forget", old: false, new: true }),
  },
  scalp: {
    keys: ["T"],
    does: "The scalp map",
    needs: "scalp",
    run: ({ view }) => {
      view.scalp = !view.scalp;
    },
  },
  full: {
    keys: ["F"],
    does: "Full screen",
    run: ({ root }) =>
      document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen(),
  },
  keys: {
    keys: ["?"],
    does: "This legend",
    run: ({ root }) => root.querySelector(".legend")?.toggleAttribute("open"),
  },
  clear: {
    keys: ["Escape"],
    does: "Select nothing",
    run: ({ view, spans }) => {
      spans.selected = null;
      view.lit = "";
    },
  },
  png: { keys: [], does: "Save as PNG", run: (b) => b.save("png") },
  svg: { keys: [], does: "Save as SVG", run: (b) => b.save("svg") },
};

/** @param {string} first @param {string} second @returns {Command["run"]} */
function layer(first, second) {
  return ({ view }) => {
    view.layer = view.layer === first ? second : first;
  };
}

/** A verdict moves on to the next open candidate. @param {string} status @returns {Command["run"]} */
function decide(status) {
  return (b) => {
    const span = b.spans.selected;
    // Nothing is decided unseen: the first press only brings a candidate into view.
    if (span?.kind !== "candidate") return b.goTo(b.spans.next(1, 0, 0));
    if (!b.scene.inView.includes(span)) return b.goTo(span);
    b.alter({ status });
    if (status && b.spans.selected) b.goTo(b.spans.nextOpen(b.spans.selected));
  };
}

/** By a twentieth of the page. @param {number} start @param {number} stop @returns {Command["run"]} */
function nudge(start, stop) {
  return (b, way) => {
    const [span, step] = [b.spans.selected, (way * b.view.length) / 20];
    if (!span) return;
    const [from, to] = [span.onset + start * step, end(span) + stop * step];
    if (from < to) b.alter(b.between(from, to));
  };
}

/** @type {Record<string, string>} */
const SPELLINGS = {
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  "-": "−",
  "=": "+",
  "[": "Home",
  "]": "End",
  Backspace: "Delete",
};

/** @param {KeyboardEvent} event */
export function keyName({ key, shiftKey, ctrlKey, metaKey, altKey }) {
  const name = SPELLINGS[key] ?? (key.length === 1 ? key.toUpperCase() : key);
  if (/^[[\]]$/.test(key) && !metaKey) return name; // many keyboards need AltGr for these
  const shifted = shiftKey && /^(Arrow|[a-z]$)/i.test(key);
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${altKey ? "Alt+" : ""}${shifted ? "Shift+" : ""}${name}`;
}
