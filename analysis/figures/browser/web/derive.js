// From samples to what is drawn: the montage, the display filter, and before or after.

import { readRows } from "./samples.js";

/** @import { Channel, Header } from "./types.js" */
/** @import { View } from "./view.js" */

/**
 * @typedef {object} Row  One line of the montage.
 * @property {string} name
 * @property {Channel} channel
 * @property {number[]} sources  One channel, or the two of a bipolar pair.
 * @property {boolean} bad
 */

const BUTTERWORTH_Q = [0.541196100146197, 1.306562964876377]; // of the fourth order
const NOTCH_Q = 30;
const HARMONICS = [1, 2, 3, 4, 5, 6, 7, 8];

/** @param {Header} header @param {View} view @param {Set<string>} bad @returns {Row[]} */
export function montageRows({ channels, pairs }, view, bad) {
  let lines = channels.map((_, i) => [i]);
  if (view.montage === "bipolar") lines = [...pairs, ...lines.filter(([i]) => !channels[i].eeg)];
  const hidden = new Set(view.hidden);
  return lines.flatMap((sources) => {
    const names = sources.map((i) => channels[i].name);
    if (names.some((name) => hidden.has(name))) return [];
    const channel = channels[sources[0]];
    return { name: names.join("–"), channel, sources, bad: names.some((name) => bad.has(name)) };
  });
}

/** Seconds that the display filter needs on each side. @param {View} view */
export function settling({ highPass, lowPass, notch }) {
  return Math.min(Math.max(highPass && 3 / highPass, lowPass && 3 / lowPass, notch && 1), 30);
}

/** The samples of one view. Each trace is derived when it is first asked for. */
export class Stretch {
  /**
   * @param {Header} header @param {View} view @param {Set<string>} bad
   * @param {number[]} joins  Times that the filter does not cross.
   */
  constructor(header, view, bad, joins) {
    const { sfreq, samples } = header;
    const margin = Math.ceil(Math.min(settling(view), header.reach) * sfreq);
    this.header = header;
    this.first = Math.floor(view.start * sfreq + 1e-6);
    this.stop = Math.min(Math.ceil((view.start + view.length) * sfreq) + 1, samples);
    this.from = Math.max(this.first - margin, 0);
    this.rows = readRows(header, this.from, Math.min(this.stop + margin, samples));
    this.cuts = new Set(joins.map((time) => Math.round(time * sfreq) - this.from));
    this.sections = filterSections(view, sfreq);
    this.averaged = view.montage === "average";
    this.good = header.channels.flatMap((one, i) => (one.eeg && !bad.has(one.name) ? [i] : []));
    /** @type {Map<string, Float32Array>} */
    this.known = new Map();
  }

  /** A row of the tiles, as it is. @param {number} row */
  plain(row) {
    return this.rows[row].subarray(this.first - this.from, this.stop - this.from);
  }

  /** @param {number[]} sources @param {string} layer @returns {Float32Array} */
  trace(sources, layer) {
    return this.once(`${layer} ${sources}`, () => {
      if (layer === "before") {
        return plus(this.trace(sources, "after"), this.trace(sources, "removed"), 1);
      }
      const base = layer === "removed" ? this.header.channels.length : 0;
      let values = this.rows[base + sources[0]];
      if (sources.length > 1) values = plus(values, this.rows[base + sources[1]], -1);
      else if (this.averaged && this.header.channels[sources[0]].eeg) {
        values = plus(values, this.average(base), -1);
      }
      if (this.sections.length) values = filtered(values, this.sections, this.cuts);
      return values.subarray(this.first - this.from, this.stop - this.from);
    });
  }

  /** @param {number} base */
  average(base) {
    return this.once(`average ${base}`, () => {
      const sum = new Float64Array(this.rows[0].length);
      for (const row of this.good) {
        const values = this.rows[base + row];
        for (let i = 0; i < sum.length; i++) sum[i] += values[i] / this.good.length;
      }
      return new Float32Array(sum);
    });
  }

  /** @param {string} key @param {() => Float32Array} compute */
  once(key, compute) {
    const values = this.known.get(key) ?? compute();
    this.known.set(key, values);
    return values;
  }
}

/** @type {WeakMap<Float32Array, number>} */
const means = new WeakMap();

/** Over the values that are there. @param {Float32Array} values */
export function mean(values) {
  if (!means.has(values)) {
    let [sum, count] = [0, 0];
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) continue;
      sum += values[i];
      count++;
    }
    means.set(values, count && sum / count);
  }
  return means.get(values) ?? 0;
}

/** @param {Float32Array} a @param {Float32Array} b @param {number} sign */
function plus(a, b, sign) {
  const out = new Float32Array(a.length);
  for (let i = 0; i < a.length; i++) out[i] = a[i] + sign * b[i];
  return out;
}

/** Second-order sections, each b0, b1, b2, a1, a2. @param {View} view @param {number} sfreq */
function filterSections({ highPass, lowPass, notch }, sfreq) {
  /** @param {number} hz @param {number} q @param {(cos: number) => number[]} zeros */
  const section = (hz, q, zeros) => {
    if (!(hz > 0 && hz < sfreq / 2)) return [];
    const angle = (2 * Math.PI * hz) / sfreq;
    const [cos, alpha] = [Math.cos(angle), Math.sin(angle) / (2 * q)];
    return [[...zeros(cos), -2 * cos, 1 - alpha].map((value) => value / (1 + alpha))];
  };
  /** Every notch is as wide in Hz, however near the Nyquist rate. @param {number} n */
  const notchQ = (n) => {
    const angle = (2 * Math.PI * notch) / sfreq;
    return Math.sin(n * angle) / (2 * Math.tan(angle / (2 * NOTCH_Q)));
  };
  return [
    ...BUTTERWORTH_Q.flatMap((q) =>
      section(highPass, q, (c) => [(1 + c) / 2, -1 - c, (1 + c) / 2]),
    ),
    ...BUTTERWORTH_Q.flatMap((q) => section(lowPass, q, (c) => [(1 - c) / 2, 1 - c, (1 - c) / 2])),
    ...HARMONICS.flatMap((n) => section(n * notch, notchQ(n), (c) => [1, -2 * c, 1])),
  ];
}

/**
 * Forwards and backwards, so that nothing shifts, and piece by piece.
 * @param {Float32Array} values @param {number[][]} sections @param {Set<number>} cuts
 */
function filtered(values, sections, cuts) {
  const out = new Float64Array(values);
  const edges = [...cuts, out.length].filter((i) => i > 0 && i <= out.length);
  for (let i = 1; i < out.length; i++) {
    if (Number.isNaN(out[i]) !== Number.isNaN(out[i - 1])) edges.push(i);
  }
  let start = 0;
  for (const stop of edges.sort((a, b) => a - b)) {
    const piece = out.subarray(start, stop);
    for (let pass = 0; pass < 2; pass++) {
      for (const section of sections) runSection(piece, section);
      piece.reverse();
    }
    start = stop;
  }
  return new Float32Array(out);
}

/**
 * In place, as if the first value had always been there, so that an offset does not ring.
 * @param {Float64Array} values @param {number[]} section
 */
function runSection(values, [b0, b1, b2, a1, a2]) {
  const level = (values[0] * (b0 + b1 + b2)) / (1 + a1 + a2);
  let next = level - b0 * values[0];
  let later = b2 * values[0] - a2 * level;
  for (let i = 0; i < values.length; i++) {
    const x = values[i];
    const y = b0 * x + next;
    next = b1 * x - a1 * y + later;
    later = b2 * x - a2 * y;
    values[i] = y;
  }
}
