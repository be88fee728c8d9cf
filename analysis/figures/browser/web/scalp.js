// The scalp map of one instant: a thin-plate spline, as in scalp.py.

import { rgb } from "./paint.js";

const GRID = 72;
const LEVELS = 25;
const MARGIN = 1.2; // room for the nose and the ears, in head radii

export class Scalp {
  /** @param {number[][]} places @param {string[]} colours  From most negative to most positive. */
  constructor(places, colours) {
    this.places = places;
    this.stops = colours.map(rgb);
    /** @param {number[]} point */
    const basis = ([x, y]) => {
      const squares = places.map(([px, py]) => (x - px) ** 2 + (y - py) ** 2);
      return Float64Array.from([...squares.map((r2) => r2 && (r2 * Math.log(r2)) / 2), 1, x, y]);
    };
    const system = places.map(basis);
    for (const [i, row] of system.entries()) row[i] += 1e-6;
    const sides = [0, 1, 2].map((k) => [...system.map((row) => row[places.length + k]), 0, 0, 0]);
    this.inverse = inverted([...system, ...sides]);
    /** @param {number} i */
    const across = (i) => (2 * (i + 0.5)) / GRID - 1;
    this.grid = Array.from({ length: GRID * GRID }, (_, i) =>
      basis([across(i % GRID), -across(Math.floor(i / GRID))]),
    );
  }

  /** @param {number[]} values  One for each place, within ±1. @param {number} size @param {string} line */
  picture(values, size, line) {
    const weights = Float64Array.from(this.inverse, (row) => dot(row, values));
    const field = new ImageData(GRID, GRID);
    this.grid.forEach((basis, i) => {
      const share = (Math.max(Math.min(dot(basis, weights) || 0, 1), -1) + 1) / 2;
      const at = (Math.round(share * (LEVELS - 1)) / (LEVELS - 1)) * (this.stops.length - 1);
      const [low, high] = [this.stops[Math.floor(at)], this.stops[Math.ceil(at)]];
      for (let k = 0; k < 4; k++) field.data[4 * i + k] = low[k] + (high[k] - low[k]) * (at % 1);
    });
    const [small, pen] = [sheet(GRID), sheet(size)];
    small.putImageData(field, 0, 0);
    const radius = size / 2 / MARGIN;
    pen.setTransform(radius, 0, 0, radius, size / 2, size / 2);
    pen.save();
    pen.arc(0, 0, 1, 0, 2 * Math.PI);
    pen.clip();
    pen.drawImage(small.canvas, -1, -1, 2, 2);
    pen.restore();
    pen.strokeStyle = line;
    pen.lineWidth = 0.025;
    pen.stroke();
    const ear = "v0a.11 .18 0 0";
    pen.stroke(
      new Path2D(`M-.16-.987 0-1.16 .16-.987M.985-.18${ear} 1 0 .36M-.985-.18${ear} 0 0 .36`),
    );
    pen.fillStyle = "#30343A";
    const side = this.places.length > 32 ? 0.025 : 0.04;
    for (const [x, y] of this.places) pen.fillRect(x - side / 2, -y - side / 2, side, side);
    return pen.canvas;
  }
}

/** @param {number} size */
function sheet(size) {
  const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

/** Over the length of `b`. @param {ArrayLike<number>} a @param {ArrayLike<number>} b */
function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < b.length; i++) sum += a[i] * b[i];
  return sum;
}

/** By Gauss-Jordan elimination with pivoting. @param {ArrayLike<number>[]} matrix */
function inverted(matrix) {
  const n = matrix.length;
  const rows = matrix.map((row, i) => {
    const wide = new Float64Array(2 * n);
    wide.set(row);
    wide[n + i] = 1;
    return wide;
  });
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    const pivot = rows[best].map((value) => value / rows[best][k]);
    rows[best] = rows[k];
    rows[k] = pivot;
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[k];
      if (factor) for (let j = k; j < 2 * n; j++) row[j] -= factor * pivot[j];
    }
  }
  return rows.map((row) => row.subarray(n));
}
