// One view laid out: where each part lies, and what lies at each point.

import { mean, montageRows, Stretch } from "./derive.js";
import { textWidth } from "./paint.js";
import { end, isBad } from "./spans.js";
import { Clock, clamp, numeral, roundScale } from "./view.js";

/** @import { Row } from "./derive.js" */
/** @import { Box, Theme } from "./paint.js" */
/** @import { Spans } from "./spans.js" */
/** @import { Header, Span } from "./types.js" */
/** @import { View } from "./view.js" */

const ROW = { least: 14, usual: 19 }; // pixels
const PADDING = 0.6; // rows, above the first and below the last
const CURVE_HEIGHT = 92;
const LONGEST_NAME = 18;

/** The height that shows this many rows at ease. @param {Header} header */
export function naturalHeight({ channels, curve }) {
  return 110 + Math.max(30 * channels.length, 170) + (curve ? CURVE_HEIGHT + 10 : 0);
}

export class Scene {
  /**
   * Also moves `view` back inside the recording.
   * @param {Header} header @param {View} view @param {Spans} spans @param {Theme} theme
   * @param {number} width @param {number} height @param {Map<string, number>} sizes
   */
  constructor(header, view, spans, theme, width, height, sizes) {
    this.header = header;
    this.view = view;
    this.spans = spans;
    this.theme = theme;
    this.sizes = sizes;
    this.clock = new Clock(header);
    this.colours = new Map(header.colours);
    this.duration = header.samples / header.sfreq;
    this.layer = header.compares ? view.layer : "after";
    view.length = clamp(view.length, Math.min(8 / header.sfreq, header.longest), header.longest);
    view.start = clamp(view.start, 0, this.duration - view.length);
    this.stop = view.start + view.length;
    this.rows = montageRows(header, view, spans.bad);

    const longest = this.rows.map((row) => shortName(row.name)).sort((a, b) => b.length - a.length);
    const x = Math.ceil(Math.max(textWidth(longest[0] ?? "", theme, { bold: true }), 30)) + 18;
    const mapped = view.scalp && header.channels.some((channel) => channel.place);
    const side = mapped ? Math.round(clamp(width / 5, 110, 220)) : 0;
    const across = Math.max(width - x - 64 - side, 50);
    const share = Math.round(clamp(height / 4.5, 60, 2 * CURVE_HEIGHT));
    const y = 22 + (header.curve ? share + 8 : 0);
    this.page = { x: 0, y: 0, width, height };
    this.curve = { x, y: 22, width: across, height: header.curve ? share : 0 };
    this.plot = { x, y, width: across, height: Math.max(height - y - 62, 40) };
    this.panels = { x, y: 22, width: across, height: y + this.plot.height - 22 };
    this.overview = { x, y: height - 38, width: across, height: 22 };
    this.bar = { x: 0, y, width: 8, height: this.plot.height }; // the rows' scroll bar
    this.head = { x: width - side, y: 22, width: side, height: side };

    const all = this.rows.length;
    const fits = all * ROW.least <= this.plot.height ? all : this.plot.height / ROW.usual;
    this.count = Math.floor(clamp(view.count || fits, 1, all));
    view.first = clamp(Math.round(view.first), 0, all - this.count);
    this.shown = this.rows.slice(view.first, view.first + this.count);
    this.pitch = this.plot.height / (this.count - 1 + 2 * PADDING + 1);

    const breaks = spans.of.event.filter((span) => isBad(span.name));
    const joins = breaks.flatMap((span) => [span.onset, end(span)]);
    this.stretch = new Stretch(header, view, spans.bad, joins);
    this.inView = spans.all.filter((span) => span.onset <= this.stop && end(span) >= view.start);
  }

  /** @param {number} time */
  x(time) {
    return this.plot.x + ((time - this.view.start) / this.view.length) * this.plot.width;
  }

  /** @param {number} x */
  time(x) {
    return this.view.start + ((x - this.plot.x) / this.plot.width) * this.view.length;
  }

  /** Of a row among those shown. @param {number} index */
  y(index) {
    return this.plot.y + (index + 0.5 + PADDING) * this.pitch;
  }

  /** @param {number} y @returns {Row | undefined} */
  rowAt(y) {
    const index = Math.round((y - this.y(0)) / this.pitch);
    return y < this.plot.y ? undefined : this.shown[clamp(index, 0, this.count - 1)];
  }

  /** The sample of `stretch` nearest to a time. @param {number} time */
  sample(time) {
    const { first, stop } = this.stretch;
    return clamp(Math.round(time * this.header.sfreq), first, stop - 1) - first;
  }

  /** The distance between rows. It starts from the first size seen, so that no edit moves it. @param {Row} row */
  scale({ channel }) {
    const key = channel.shared ? channel.unit : `${channel.unit} ${channel.name}`;
    if (!this.sizes.has(key)) this.sizes.set(key, channel.size);
    return roundScale(this.sizes.get(key) ?? 1, -this.view.gain);
  }

  /** The row that the scale bar is for. @returns {Row | undefined} */
  get measured() {
    return this.shown.find((row) => row.channel.shared);
  }

  /** Those drawn, the lowest first. */
  get layers() {
    return this.layer === "overlaid" ? ["before", "after"] : [this.layer];
  }

  /** @param {Span} span */
  colour({ kind, name, status }) {
    const { palette } = this.header;
    if (kind === "candidate" && status !== "accepted") return status ? palette.bad : palette.open;
    return this.colours.get(name) ?? (isBad(name) ? palette.bad : this.theme.accent);
  }

  /** @param {Span} span */
  editable({ kind }) {
    return kind === "mark" || (kind === "candidate" && Boolean(this.header.reviews));
  }

  /** The time under the pointer, and what lies there. @param {number} x @param {number} y */
  readout(x, y) {
    const { curve, rows, sfreq, compares } = this.header;
    const [time, row] = [this.time(x), this.rowAt(y)];
    const at = this.sample(time);
    const parts = [this.clock.said((this.stretch.first + at) / sfreq, 3)];
    /** @param {string} name @param {number} value @param {string} unit */
    const add = (name, value, unit) => {
      if (!Number.isNaN(value)) parts.push(`${name}: ${numeral(value)} ${unit}`.trim());
    };
    for (const layer of row ? this.layers : []) {
      const name = compares ? `${row?.name} ${layer}` : (row?.name ?? "");
      if (row) add(name, this.stretch.trace(row.sources, layer)[at], row.channel.unit);
    }
    if (curve) {
      if (!row) add(curve.name, this.stretch.plain(rows - 2)[at], curve.unit);
      const named = curve.classes[Math.round(this.stretch.plain(rows - 1)[at])];
      if (named) parts.push(named[0]);
    }
    const here = this.inView.filter((span) => span.onset <= time && time <= end(span));
    return [...parts, ...new Set(here.map(spanTitle))].join(" · ");
  }

  /** The good, placed EEG at a time, each channel about its mean in view. @param {number} time */
  field(time) {
    const { stretch, header } = this;
    const rows = stretch.good.filter((row) => header.channels[row].place);
    const values = rows.map((row) => {
      const trace = stretch.trace([row], this.layers.at(-1) ?? "after");
      return trace[this.sample(time)] - mean(trace);
    });
    const average = values.reduce((sum, value) => sum + value, 0) / values.length;
    const places = rows.map((row) => header.channels[row].place ?? []);
    return { places, values: values.map((value) => value - average) };
  }
}

/** @param {Box} box @param {number} x @param {number} y */
export function within(box, x, y) {
  return x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;
}

/** @param {string} name */
export function shortName(name, most = LONGEST_NAME) {
  return name.length > most ? `${name.slice(0, most - 1)}…` : name;
}

/** @param {Span} span */
export function spanTitle({ name, note, status }) {
  return [name, note, status].filter(Boolean).join(", ");
}
