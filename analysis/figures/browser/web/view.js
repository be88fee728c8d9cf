// What is in view, and the numbers on its axes.

/** @import { Header } from "./types.js" */

const LENGTHS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];
const SCALES = [1, 1.5, 2, 3, 5, 7];
const TICKS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800];

/** @typedef {ReturnType<typeof openView>} View */

/** The view as it was left in this window, or else as Python opens it. @param {Header} header */
export function openView(header) {
  const view = {
    start: header.opening.start,
    length: header.opening.length,
    first: 0, // the top row
    count: 0, // of rows; 0 is as many as fit
    gain: 0, // steps from the scale that suits the signal
    montage: "recorded",
    highPass: 0,
    lowPass: 0,
    notch: 0,
    hidden: /** @type {string[]} */ ([]),
    chosen: "", // the choice of channels from Python that `hidden` started from
    layer: "overlaid",
    scalp: header.opening.scalp,
    jumped: "", // the last jump that was made
    lit: "", // the channel that it pointed out
  };
  try {
    if (header.id) Object.assign(view, JSON.parse(sessionStorage.getItem(header.id) ?? "{}"));
  } catch {
    // Storage may be turned off.
  }
  return view;
}

/** @param {Header} header @param {View} view */
export function keepView(header, view) {
  try {
    if (header.id) sessionStorage.setItem(header.id, JSON.stringify(view));
  } catch {
    // As above.
  }
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.max(Math.min(value, high), low);
}

/** The next round length, shorter (-1) or longer (1). @param {number} length @param {number} way */
export function nextLength(length, way) {
  if (way < 0) return LENGTHS.findLast((other) => other < length * 0.999) ?? LENGTHS[0];
  return LENGTHS.find((other) => other > length * 1.001) ?? 2 * length;
}

/** The round number nearest to `size`, or some steps from it. @param {number} size */
export function roundScale(size, steps = 0) {
  const rung = Math.round(Math.log10(size) * SCALES.length) + steps;
  const decade = Math.floor(rung / SCALES.length);
  return Number((SCALES[rung - decade * SCALES.length] * 10 ** decade).toPrecision(2));
}

/** @param {number} value */
export function numeral(value, digits = 3) {
  const short = Math.abs(value) < 10 ** digits ? value.toPrecision(digits) : value.toFixed(0);
  return String(Number(short)).replace(/^-/, "−");
}

/** The time axis. It may be the file's clock, which also runs through crops and gaps. */
export class Clock {
  /** @param {Header} header */
  constructor({ origins, samples, sfreq }) {
    this.origins = origins.length ? origins : [[0, 0]];
    this.hours = this.shown(samples / sfreq) > 3600;
    this.unit = this.hours ? "h:min:s" : "s";
  }

  /** @param {number} time */
  shown(time) {
    const [here, there] = this.origins.findLast(([at]) => at <= time + 1e-9) ?? this.origins[0];
    return time + there - here;
  }

  /** A time on the axis, from the first sample. Within a gap it is the join. @param {number} time */
  own(time) {
    const index = Math.max(
      this.origins.findLastIndex(([, there]) => there <= time),
      0,
    );
    const [here, there] = this.origins[index];
    return Math.min(here + time - there, this.origins[index + 1]?.[0] ?? Infinity);
  }

  /** @param {number} time */
  text(time, decimals = 2) {
    const seconds = Number(this.shown(time).toFixed(decimals));
    if (!this.hours) return String(seconds);
    const parts = [Math.floor(seconds / 60) % 60, Number((seconds % 60).toFixed(decimals))];
    const rest = parts.map((part) => (part < 10 ? `0${part}` : part));
    return [Math.floor(seconds / 3600), ...rest].join(":");
  }

  /** With its unit. @param {number} time */
  said(time, decimals = 2) {
    return this.text(time, decimals) + (this.hours ? "" : " s");
  }

  /** Of `90`, `1:30` or `0:01:30`; NaN for anything else. @param {string} text */
  parse(text) {
    const plain = text.replace(",", ".").replace(/\s|s\s*$/g, "");
    if (!/^(\d+:){0,2}(\d+\.?\d*|\.\d+)$/.test(plain)) return NaN;
    return this.own(plain.split(":").reduce((sum, part) => 60 * sum + Number(part), 0));
  }

  /** At most about `most` round times. @param {number} start @param {number} stop @param {number} most */
  ticks(start, stop, most) {
    const least = (stop - start) / most;
    const steps = this.hours
      ? TICKS
      : [...TICKS.filter((step) => step <= 10), 20, 50, 100, 200, 500];
    const step = steps.find((one) => one >= least) ?? 3600 * Math.ceil(least / 3600);
    return this.origins.flatMap(([here, there], index) => {
      const end = Math.min(stop + 1e-9, this.origins[index + 1]?.[0] ?? Infinity);
      const times = [];
      let n = Math.ceil((Math.max(start, here) + there - here) / step - 1e-9);
      for (; n * step - there + here < end; n++) times.push(n * step - there + here);
      return times;
    });
  }
}
