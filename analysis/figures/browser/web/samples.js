// The tiles that have arrived, shared by every browser on the page.

/** @import { Header } from "./types.js" */

const MISSING = -32768;
const MOST_BYTES = 96e6;

/** @type {Map<string, ArrayBuffer>} The least recently used comes first. */
const held = new Map();
let heldBytes = 0;

/**
 * Keep a message's tiles, and return its header. See `Tiles.message` in tiles.py.
 * @param {Uint8Array} bytes
 * @returns {Header}
 */
export function unpack(bytes) {
  let at = 4 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  /** @type {Header} */
  const header = JSON.parse(new TextDecoder().decode(bytes.subarray(4, at)));
  for (const index of header.tiles) {
    const size = header.rows * (16 + 2 * tileLength(header, index));
    if (!touch(header, index)) {
      held.set(`${header.version} ${index}`, new Uint8Array(bytes.subarray(at, at + size)).buffer);
      heldBytes += size;
    }
    at += size;
  }
  for (const [key, tile] of held) {
    if (heldBytes <= Math.max(MOST_BYTES, bytes.length)) break;
    held.delete(key);
    heldBytes -= tile.byteLength;
  }
  return header;
}

/** @param {Header} header @param {number} index */
function tileLength(header, index) {
  return Math.min(header.tile, header.samples - index * header.tile);
}

/** @param {Header} header @param {number} index */
function touch(header, index) {
  const key = `${header.version} ${index}`;
  const tile = held.get(key);
  if (tile && held.delete(key)) held.set(key, tile);
  return tile;
}

/**
 * The tiles between two times that have not arrived.
 * @param {Header} header @param {number} start @param {number} stop
 */
export function lacking(header, start, stop) {
  const first = Math.max(Math.floor((start * header.sfreq + 1e-6) / header.tile), 0);
  const last = Math.min(stop * header.sfreq, header.samples - 1) / header.tile;
  const indices = [];
  for (let index = first; index <= last; index++) if (!touch(header, index)) indices.push(index);
  return indices;
}

/**
 * Samples `first` to `stop` of every row, with NaN for those that are not here.
 * @param {Header} header @param {number} first @param {number} stop
 */
export function readRows(header, first, stop) {
  const { rows, tile: size } = header;
  const out = Array.from({ length: rows }, () => new Float32Array(stop - first).fill(NaN));
  for (let index = Math.floor(first / size); index * size < stop; index++) {
    const tile = touch(header, index);
    if (!tile) continue;
    const scales = new Float64Array(tile, 0, 2 * rows);
    const levels = new Int16Array(tile, 16 * rows);
    const [base, length] = [index * size, tileLength(header, index)];
    const [from, to] = [Math.max(first - base, 0), Math.min(stop - base, length)];
    out.forEach((values, row) => {
      const [offset, step] = [scales[row], scales[rows + row]];
      for (let i = from; i < to; i++) {
        const level = levels[row * length + i];
        if (level !== MISSING) values[base - first + i] = offset + step * level;
      }
    });
  }
  return out;
}
