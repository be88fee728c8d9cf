// Hovering, dragging and the wheel.

import { within } from "./scene.js";
import { end } from "./spans.js";
import { clamp } from "./view.js";

/** @import { Browser } from "./browser.js" */

/**
 * @typedef {object} Gesture  What a press at some point would do.
 * @property {string} cursor
 * @property {string} [hint]
 * @property {(x: number, y: number) => void} [drag]
 * @property {() => void} [drop]
 * @property {(x: number, y: number) => void} [click]
 */

const GRIP = 5; // pixels from an edge that take hold of it
const STILL = 3; // pixels that a click may move
const NOTCH = 100; // of a wheel, in its pixels

/** @param {Browser} browser */
export function connectPointer(browser) {
  const { canvas, root } = browser;
  const line = /** @type {HTMLElement} */ (root.querySelector(".line"));
  const readout = /** @type {HTMLElement} */ (root.querySelector(".readout"));
  /** @type {{gesture: Gesture, x: number, y: number, moved: boolean} | null} */
  let press = null;
  /** @type {number[] | null} */
  let point = null;
  let turned = 0;

  function hover() {
    const { scene } = browser;
    const [x, y] = point ?? [-1, -1];
    const gesture = press?.gesture ?? gestureAt(browser, x, y, false);
    const inside = within(scene.panels, x, y);
    canvas.style.cursor = gesture.cursor;
    readout.textContent = inside ? scene.readout(x, y) : (gesture.hint ?? "");
    line.hidden = !inside;
    readout.hidden = !readout.textContent;
    if (readout.hidden) return;
    line.style.cssText = `left: ${x}px; top: ${scene.panels.y}px; height: ${scene.panels.height}px`;
    const left = clamp(x + 12, 0, scene.page.width - readout.offsetWidth);
    readout.style.cssText = `left: ${left}px; top: ${Math.max(y - 30, 0)}px`;
  }
  browser.listeners.push(hover);

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    const { offsetX: x, offsetY: y } = event;
    root.focus({ preventScroll: true });
    canvas.setPointerCapture(event.pointerId);
    const gesture = gestureAt(browser, x, y, event.shiftKey || event.button === 1);
    press = { gesture, x, y, moved: false };
  });

  canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
    point = [x, y];
    if (within(browser.scene.panels, x, y)) browser.instant = browser.scene.time(x);
    if (press && (press.moved || Math.hypot(x - press.x, y - press.y) > STILL)) {
      press.moved = true;
      press.gesture.drag?.(x, y);
      browser.update();
    } else {
      browser.paintScalp();
      hover();
    }
  });

  /** @param {PointerEvent} event */
  function release({ type }) {
    if (type === "pointerup" && press?.moved) press.gesture.drop?.();
    else if (type === "pointerup") press?.gesture.click?.(press.x, press.y);
    press = null;
    browser.dragged = null;
    browser.update();
  }
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("pointerleave", () => {
    point = null;
    hover();
  });

  /** @param {WheelEvent} event */
  function turn(event) {
    const { view, scene } = browser;
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    const notches = ((sideways ? event.deltaX : event.deltaY) * (event.deltaMode ? 33 : 1)) / NOTCH;
    /** Whole steps, with the rest kept for a touchpad's next small turn. @param {number} steps */
    const whole = (steps) => {
      turned += steps;
      const taken = Math.trunc(turned);
      turned -= taken;
      return taken;
    };
    if (event.ctrlKey || event.metaKey) {
      const share = clamp((event.offsetX - scene.plot.x) / scene.plot.width, 0, 1);
      browser.zoom(view.length * 1.25 ** clamp(4 * notches, -1, 1), share);
    } else if (event.altKey) view.gain = clamp(view.gain - whole(notches), -30, 30);
    else if (sideways || event.shiftKey || event.offsetY > scene.plot.y + scene.plot.height) {
      browser.page(notches / 8);
    } else if (notches < 0 ? view.first > 0 : view.first + scene.count < scene.rows.length) {
      view.first += whole(3 * notches);
    } else return; // no channel lies that way, so the page scrolls
    event.preventDefault();
    browser.update();
  }
  canvas.addEventListener("wheel", turn, { passive: false });
}

/** @param {Browser} browser @param {number} x @param {number} y @param {boolean} pans @returns {Gesture} */
function gestureAt(browser, x, y, pans) {
  const { scene, view, header } = browser;
  const { overview, plot } = scene;
  if (within({ ...overview, height: overview.height + 16 }, x, y)) {
    /** @param {number} at */
    const timeAt = (at) => ((at - overview.x) / overview.width) * scene.duration;
    /** @param {number} at */
    const go = (at) => {
      view.start = timeAt(at) - view.length / 2;
    };
    // In a long recording a pixel is many pages, so a click beside a span means that span.
    const pixel = timeAt(overview.x + 1);
    const near = 3 * pixel > view.length / 2 ? spanNear(browser, timeAt(x), 3 * pixel) : undefined;
    const hint = [scene.clock.said(near?.onset ?? timeAt(x), 0), near?.name].filter(Boolean);
    const click = () => (near ? browser.goTo(near) : go(x));
    return { cursor: "pointer", hint: hint.join(" · "), drag: go, click };
  }
  if (within(scene.bar, x, y) && scene.count < scene.rows.length) {
    /** @param {number} _ @param {number} at */
    const scroll = (_, at) => {
      view.first = ((at - plot.y) / plot.height) * scene.rows.length - scene.count / 2;
    };
    return { cursor: "ns-resize", drag: scroll, click: scroll };
  }
  if (within({ ...plot, x: 0, width: plot.x - 1 }, x, y)) return nameGesture(browser, y);
  if (!within({ ...scene.panels, height: scene.panels.height + 22 }, x, y)) return { cursor: "" };
  const start = view.start;
  const pan = {
    cursor: "grab",
    /** @param {number} to */
    drag: (to) => {
      view.start = start - ((to - x) / plot.width) * view.length;
    },
  };
  if (pans || !within(scene.panels, x, y)) return pan;
  return spanGesture(browser, x, header.editing ? null : pan);
}

/** @param {Browser} browser @param {number} y @returns {Gesture} */
function nameGesture(browser, y) {
  const row = browser.scene.rowAt(y);
  if (!row) return { cursor: "" };
  if (!browser.header.editing) return { cursor: "", hint: row.name + (row.bad ? ", bad" : "") };
  if (row.sources.length > 1)
    return { cursor: "", hint: "Channels are marked in the other montages." };
  const { name, bad } = row;
  return {
    cursor: "pointer",
    hint: `Mark ${name} as ${bad ? "good" : "bad"}`,
    click: () => browser.change({ kind: "channel", old: { name, bad }, new: { name, bad: !bad } }),
  };
}

/** Move an edge or the selected mark, or else `otherwise`, or else make a mark.
 * @param {Browser} browser @param {number} x @param {Gesture | null} otherwise @returns {Gesture} */
function spanGesture(browser, x, otherwise) {
  const { scene, spans } = browser;
  const time = scene.time(x);
  const grip = scene.time(x + GRIP) - time;
  /** @param {number} at */
  const timeAt = (at) => clamp(browser.scene.time(at), scene.view.start, browser.scene.stop);
  const click = () => {
    spans.selected = spanNear(browser, time, grip) ?? null;
  };
  const drop = () => {
    const { dragged } = browser;
    if (dragged) browser.alter({ onset: dragged.onset, duration: dragged.duration });
  };
  const editable = scene.inView.filter((span) => scene.editable(span));
  editable.sort((a, b) => Number(b === spans.selected) - Number(a === spans.selected));
  for (const span of editable) {
    const [toStart, toEnd] = [span.onset, end(span)].map((edge) => Math.abs(edge - time));
    if (Math.min(toStart, toEnd) > grip) continue;
    const fixed = toStart < toEnd ? end(span) : span.onset;
    /** @param {number} to */
    const drag = (to) => {
      spans.selected = spans.find(span);
      browser.dragged = { ...span, ...browser.between(fixed, timeAt(to)) };
    };
    return { cursor: "ew-resize", drag, drop, click };
  }
  const chosen = spans.selected;
  if (chosen?.kind === "mark" && chosen.onset < time && time < end(chosen)) {
    /** @param {number} to */
    const drag = (to) => {
      const onset = clamp(chosen.onset + timeAt(to) - time, 0, scene.duration - chosen.duration);
      browser.dragged = { ...chosen, ...browser.between(onset, onset + chosen.duration) };
    };
    return { cursor: "move", drag, drop, click };
  }
  if (otherwise) return { ...otherwise, click };
  return {
    cursor: "crosshair",
    drag: (to) => {
      spans.selected = null;
      browser.dragged = browser.newMark(time, timeAt(to));
    },
    drop: () => browser.change({ kind: "mark", old: null, new: browser.dragged }),
    click,
  };
}

/** The span at a time: one that can be edited before others, then the nearest, then the shortest.
 * @param {Browser} browser @param {number} time @param {number} slack */
function spanNear({ spans, scene }, time, slack) {
  const near = spans.all.filter((span) => span.onset - slack <= time && time <= end(span) + slack);
  /** @param {(typeof near)[number]} span */
  const distance = (span) => Math.max(span.onset - time, time - end(span), 0);
  near.sort(
    (a, b) =>
      Number(scene.editable(b)) - Number(scene.editable(a)) ||
      distance(a) - distance(b) ||
      a.duration - b.duration,
  );
  return near.at(0);
}
