// One signal browser: its state, and the moves that keys, buttons and the pointer share.

import { settling } from "./derive.js";
import { drawOverview, drawScalp, drawSignals } from "./draw.js";
import { CanvasPainter, SvgPainter } from "./paint.js";
import { lacking } from "./samples.js";
import { naturalHeight, Scene } from "./scene.js";
import { end, Spans } from "./spans.js";
import { clamp, keepView, openView } from "./view.js";

/** @import { Painter, Theme } from "./paint.js" */
/** @import { Change, Header, Send, Span } from "./types.js" */

const PAGES_AHEAD = 4;
const PATIENCE_MS = 5000; // before a request is repeated
const LEAST_HEIGHT = 300;
const PAPER = { paper: "#ffffff", ink: "#1c2530", accent: "#0b6fae" }; // of a saved picture

export class Browser {
  /** @type {Send | null} None in a report. */
  send = null;
  /** @type {{serial: number, timer: number} | null} */
  waiting = null;
  /** @type {Map<string, number>} */
  sizes = new Map();
  /** @type {Span | null} The selected span as it is being dragged. */
  dragged = null;
  /** @type {number | null} The time of the scalp map. */
  instant = null;
  /** @type {(() => void)[]} What follows each drawing. */
  listeners = [];
  spans = new Spans();
  height = LEAST_HEIGHT;
  frame = 0;
  markName = "";
  life = new AbortController(); // of what listens to the window

  /** @param {HTMLElement} root @param {Header} header */
  constructor(root, header) {
    this.root = root;
    this.canvas = /** @type {HTMLCanvasElement} */ (root.querySelector("canvas"));
    this.header = header;
    this.view = openView(header);
    this.scene = this.layOut();
  }

  /** @param {Header} header */
  receive(header) {
    const { view } = this;
    this.header = header;
    this.spans.receive(header);
    if (header.answers === this.waiting?.serial) this.stopWaiting();
    if (!this.montages.includes(view.montage)) view.montage = "recorded";
    const chosen = header.opening.channels;
    const names = header.channels.map(({ name }) => name);
    if (view.chosen !== String(chosen)) {
      view.chosen = String(chosen);
      view.hidden = chosen.length ? names.filter((name) => !chosen.includes(name)) : [];
    }
    this.fit();
    if (header.jump && header.jump.id !== view.jumped) {
      const { id, time, channel, length } = header.jump;
      view.length = Math.min(length ?? view.length, header.longest);
      Object.assign(view, { jumped: id, start: time - view.length / 2, lit: channel });
      this.instant = time;
      this.reveal(channel);
      this.select(this.spans.of.candidate.find((one) => one.onset <= time && time <= end(one)));
    }
    if (header.reviews && !this.spans.selected) {
      const { start, length } = view;
      this.select(this.spans.of.candidate.find((c) => c.onset < start + length && end(c) > start));
    }
    this.draw();
  }

  get montages() {
    const { referential, pairs } = this.header;
    return ["recorded", referential && "average", pairs.length > 1 && "bipolar"].filter(Boolean);
  }

  /** As tall as the rows need, while the axis and the buttons stay in the window. */
  fit() {
    const { root, canvas, header } = this;
    const chrome = root.offsetHeight - canvas.offsetHeight;
    const below = innerHeight - offsetInPage(root) - chrome - 10;
    const room = below >= LEAST_HEIGHT - 60 ? below : (innerHeight - chrome) * 0.72;
    const usual = header.height ?? Math.max(Math.min(naturalHeight(header), room), LEAST_HEIGHT);
    this.height = Math.round(root.matches(":fullscreen") ? innerHeight - chrome : usual);
    canvas.style.height = `${this.height}px`;
  }

  /** @param {Partial<Theme>} colours */
  layOut(colours = {}) {
    const style = getComputedStyle(this.root);
    const { fontFamily: font, backgroundColor: paper, color: ink, accentColor: accent } = style;
    const theme = { font, paper, ink, accent, ...colours };
    const width = this.canvas.clientWidth || 900;
    return new Scene(this.header, this.view, this.spans, theme, width, this.height, this.sizes);
  }

  /** Lays out at once, so that the next key sees the result, and paints with the next frame. */
  update() {
    this.scene = this.layOut();
    this.frame ||= requestAnimationFrame(() => this.paint());
  }

  draw() {
    this.scene = this.layOut();
    this.paint();
  }

  paint() {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    const { scene, view, header, spans } = this;
    this.painter = new CanvasPainter(this.canvas, scene.page, devicePixelRatio, scene.theme);
    const selected = spans.selected;
    if (this.dragged) {
      scene.inView = [...scene.inView.filter((span) => span !== selected), this.dragged];
      spans.selected = this.dragged;
    }
    drawSignals(this.painter, scene);
    spans.selected = selected;
    scene.inView = scene.inView.filter((span) => span !== this.dragged);
    drawOverview(this.painter, scene, !this.send && lacking(header, 0, Infinity).length > 0);
    this.paintScalp();
    keepView(header, view);
    this.fetch();
    for (const listener of this.listeners) listener();
  }

  /** At the pointer's last time, or else in the middle. @param {Painter | undefined} painter */
  paintScalp(painter = this.painter, scene = this.scene, ratio = devicePixelRatio) {
    const { start, length } = this.view;
    const instant = this.instant ?? -1;
    const time = instant >= start && instant <= start + length ? instant : start + length / 2;
    if (painter) drawScalp(painter, scene, time, ratio);
  }

  /** Whether every sample in view is here. */
  get complete() {
    return !lacking(this.header, this.view.start, this.scene.stop).length;
  }

  /** Ask for what the view lacks, or for some pages ahead once the next is not here. */
  fetch() {
    const { header, view, scene } = this;
    const reach = Math.min(Math.max(view.length, settling(view)), header.reach);
    if (!this.send || this.waiting || !this.root.isConnected) return;
    if (!lacking(header, view.start - reach, scene.stop + reach).length) return;
    const [before, after] = [view.start - reach, scene.stop].map((time) =>
      this.complete && lacking(header, time, time + reach).length ? PAGES_AHEAD * reach : reach,
    );
    const tiles = lacking(header, view.start - before, scene.stop + after);
    const serial = Date.now();
    const timer = setTimeout(() => {
      this.stopWaiting();
      this.fetch();
    }, PATIENCE_MS);
    this.waiting = { serial, timer };
    const { start, length } = view;
    this.send("request", { serial, version: header.version, tiles, start, length });
  }

  stopWaiting() {
    clearTimeout(this.waiting?.timer);
    this.waiting = null;
  }

  /** In a report, paging skips from one excerpt to the next. @param {number} pages */
  page(pages) {
    const { view, header } = this;
    view.start += pages * view.length;
    if (this.send) return;
    const seconds = header.tile / header.sfreq;
    const starts = header.tiles.map((index) => index * seconds);
    const stop = view.start + view.length;
    if (starts.some((start) => start < stop - 1e-6 && start + seconds > view.start + 1e-6)) return;
    const next = starts.find((start) => start > view.start);
    const last = starts.findLast((start) => start < view.start);
    const skipped = pages > 0 ? next : last === undefined ? last : last + seconds - view.length;
    view.start = skipped ?? view.start - pages * view.length;
  }

  /** @param {number} length @param {number} share  The place in the view that stays put. */
  zoom(length, share) {
    const { view, header } = this;
    const allowed = clamp(length, 8 / header.sfreq, header.longest);
    view.start += share * (view.length - allowed);
    view.length = allowed;
  }

  /** Scroll to a channel's row. @param {string} name */
  reveal(name) {
    const { view, header } = this;
    view.hidden = view.hidden.filter((other) => other !== name);
    const { rows, count } = this.layOut();
    const at = rows.findIndex((row) => row.sources.some((i) => header.channels[i].name === name));
    if (at >= 0 && (at < view.first || at >= view.first + count)) view.first = at - count / 2;
  }

  /** @param {Span | undefined} span */
  select(span) {
    this.spans.selected = span ?? this.spans.selected;
  }

  /** Select a span and bring it to the middle, or a long one to the left. @param {Span | undefined} span */
  goTo(span) {
    if (!span) return;
    const { view } = this;
    this.select(span);
    view.start = span.onset - Math.max((view.length - span.duration) / 2, view.length / 10);
    this.instant = span.onset + span.duration / 2;
    if (span.channels.length) this.reveal(span.channels[0]);
  }

  /** @param {Change} change */
  change(change) {
    this.spans.make(change, [this.view.start, this.view.length]);
    this.post();
  }

  /** Change the selected mark or candidate. @param {Partial<Span>} changes */
  alter(changes) {
    const old = this.spans.selected;
    if (!old || old.kind === "event" || !this.scene.editable(old)) return;
    const altered = { ...old, ...changes };
    if (JSON.stringify(altered) !== JSON.stringify(old)) {
      this.change({ kind: old.kind, old, new: altered });
    }
  }

  /** A span between two times, on samples and inside the recording. @param {number} a @param {number} b */
  between(a, b) {
    const { sfreq, samples } = this.header;
    const [low, high] = [Math.min(a, b), Math.max(a, b)].map((time) => Math.round(time * sfreq));
    const first = clamp(low, 0, samples - 1);
    return { onset: first / sfreq, duration: (clamp(high, first + 1, samples) - first) / sfreq };
  }

  /** Named as the last that was renamed, or as the page says. @param {number} a @param {number} b @returns {Span} */
  newMark(a, b) {
    const name = this.markName || (this.header.editing?.name ?? "");
    return { kind: "mark", ...this.between(a, b), name, channels: [], note: "", status: "" };
  }

  undo(again = false) {
    const { view, spans } = this;
    const last = (again ? spans.undone : spans.done).at(-1);
    if (!last || !(last.kind === "candidate" ? this.header.reviews : this.header.editing)) return;
    spans.undo([view.start, view.length], again);
    const span = last.kind === "mark" || last.kind === "candidate" ? (last.old ?? last.new) : null;
    if (span && (span.onset > this.scene.stop || end(span) < view.start)) {
      this.goTo(spans.selected ?? span);
      spans.selected = spans.find(span);
    }
    this.post();
  }

  post() {
    if (this.spans.outbox.length) this.send?.("actions", [...this.spans.outbox]);
  }

  /** The view on white paper, without the overview. @param {string} format  "png" or "svg" */
  async save(format) {
    const scene = this.layOut(PAPER);
    const page = { ...scene.page, height: scene.overview.y };
    const canvas = document.createElement("canvas");
    const painter =
      format === "svg"
        ? new SvgPainter(page, scene.theme)
        : new CanvasPainter(canvas, page, 3, scene.theme);
    drawSignals(painter, scene);
    this.paintScalp(painter, scene, 3);
    const file =
      format === "svg"
        ? new Blob([String(painter)], { type: "image/svg+xml" })
        : await new Promise((done) => canvas.toBlob(done));
    const times = [this.view.start, scene.stop].map((time) => +scene.clock.shown(time).toFixed(1));
    const download = `${this.header.name || "signals"}_${times.join("-")}s.${format}`;
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

/** How far down an element lies while nothing is scrolled. @param {Element} element */
function offsetInPage(element) {
  let top = element.getBoundingClientRect().top;
  /** @type {Node | null} */
  let node = element;
  for (; node; node = node instanceof ShadowRoot ? node.host : node.parentNode) {
    if (node instanceof Element) top += node.scrollTop;
  }
  return top;
}
