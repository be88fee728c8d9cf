// Two painters with the same methods: one for the screen and PNG, one for SVG. Units are CSS pixels.

/**
 * @typedef {{x: number, y: number, width: number, height: number}} Box
 * @typedef {{font: string, paper: string, ink: string, accent: string}} Theme
 * @typedef {{align?: "left" | "center" | "right", size?: number, bold?: boolean, alpha?: number}} Type
 * @typedef {CanvasPainter | SvgPainter} Painter
 */

/**
 * @typedef {object} Trace  Sample i lies at (x + i * dx, y + values[i] * dy).
 * @property {Float32Array} values
 * @property {number} x
 * @property {number} dx
 * @property {number} y
 * @property {number} dy
 * @property {string} colour
 * @property {number} alpha
 * @property {number[]} [limits]  The top and bottom beyond which it is not drawn.
 */

const TEXT_SIZE = 12;
const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d", { willReadFrequently: true })
);

/** @param {Theme} theme @param {Type} type */
function fontOf(theme, { size = TEXT_SIZE, bold = false }) {
  return `${bold ? 600 : 400} ${size}px ${theme.font}`;
}

/** @param {string} text @param {Theme} theme @param {Type} type */
export function textWidth(text, theme, type = {}) {
  ruler.font = fontOf(theme, type);
  return ruler.measureText(text).width;
}

/** @type {Map<string, Uint8ClampedArray>} */
const mixed = new Map();

/** Red, green and blue of any CSS colour. @param {string} colour */
export function rgb(colour) {
  if (!mixed.has(colour)) {
    ruler.fillStyle = colour;
    ruler.clearRect(0, 0, 1, 1);
    ruler.fillRect(0, 0, 1, 1);
    mixed.set(colour, ruler.getImageData(0, 0, 1, 1).data);
  }
  return /** @type {Uint8ClampedArray} */ (mixed.get(colour));
}

/**
 * The points of a trace as x, y, x, y…, with NaN at breaks. Where more than four samples share a
 * `pixel`, its extremes stand for them.
 * @param {Pick<Trace, "values" | "x" | "dx" | "y" | "dy">} trace @param {number} pixel
 */
export function outline({ values, x, dx, y, dy }, pixel) {
  const stride = pixel / dx > 4 ? Math.floor(pixel / dx) : 1;
  const points = [];
  for (let first = 0; first < values.length; first += stride) {
    let [low, high] = [first, first];
    for (let i = first + 1; i < first + stride && i < values.length; i++) {
      if (values[i] < values[low]) low = i;
      if (values[i] > values[high]) high = i;
    }
    for (const i of low === high ? [low] : [Math.min(low, high), Math.max(low, high)]) {
      points.push(x + i * dx, y + values[i] * dy);
    }
  }
  return points;
}

export class CanvasPainter {
  /** @param {HTMLCanvasElement} canvas @param {Box} page @param {number} ratio @param {Theme} theme */
  constructor(canvas, { width, height }, ratio, theme) {
    const size = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
    this.ratio = ratio;
    this.theme = theme;
    this.pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.pen.textBaseline = "middle";
    this.rect(0, 0, width + 1, height + 1, theme.paper);
  }

  /** @param {number} x @param {number} y @param {number} width @param {number} height @param {string} colour */
  rect(x, y, width, height, colour, alpha = 1) {
    const { pen, ratio } = this;
    const [left, top] = [Math.round(x * ratio), Math.round(y * ratio)];
    const across = Math.max(Math.round((x + width) * ratio) - left, 1);
    const down = Math.max(Math.round((y + height) * ratio) - top, 1);
    pen.fillStyle = colour;
    pen.globalAlpha = alpha;
    pen.fillRect(left / ratio, top / ratio, across / ratio, down / ratio);
  }

  /** @param {number[]} points @param {string} colour */
  polygon(points, colour, alpha = 1) {
    const { pen } = this;
    pen.fillStyle = colour;
    pen.globalAlpha = alpha;
    pen.beginPath();
    for (let i = 0; i < points.length; i += 2) pen.lineTo(points[i], points[i + 1]);
    pen.fill();
  }

  /** @param {string} text @param {number} x @param {number} y @param {string} colour @param {Type} type */
  text(text, x, y, colour, type = {}) {
    const { pen } = this;
    pen.font = fontOf(this.theme, type);
    pen.textAlign = type.align ?? "left";
    pen.fillStyle = colour;
    pen.globalAlpha = type.alpha ?? 1;
    pen.fillText(text, x, y);
  }

  /** @param {HTMLCanvasElement} picture @param {Box} box */
  image(picture, { x, y, width, height }) {
    this.pen.globalAlpha = 1;
    this.pen.drawImage(picture, x, y, width, height);
  }

  /**
   * Replaces what the box held. Writing the pixels is several times as fast as stroking paths.
   * @param {Trace[]} traces @param {Box} box
   */
  traces(traces, box) {
    const { ratio } = this;
    const [left, top] = [Math.round(box.x * ratio), Math.round(box.y * ratio)];
    const [width, height] = [Math.round(box.width * ratio), Math.round(box.height * ratio)];
    const image = new ImageData(width, height);
    const paper = rgb(this.theme.paper);
    const opaque = Uint8Array.of(paper[0], paper[1], paper[2], 255);
    new Uint32Array(image.data.buffer).fill(new Uint32Array(opaque.buffer)[0]);
    for (const trace of traces) {
      const [x, y] = [trace.x * ratio - left, trace.y * ratio - top];
      const limits = trace.limits?.map((limit) => limit * ratio - top);
      const inPixels = { ...trace, x, y, dx: trace.dx * ratio, dy: trace.dy * ratio, limits };
      rasterise(image, inPixels, Math.max(ratio * 0.8, 1));
    }
    this.pen.putImageData(image, left, top);
  }
}

/**
 * The top and bottom that a trace reaches in each half of each pixel column.
 * @param {Trace} trace @param {number} columns
 */
function extents({ values, x, dx, y, dy }, columns) {
  const tops = new Float32Array(columns).fill(Infinity);
  const bottoms = new Float32Array(columns).fill(-Infinity);
  let lastX = 0;
  let lastY = NaN;
  for (let i = 0; i < values.length; i++) {
    const nowX = 2 * (x + i * dx);
    const nowY = y + values[i] * dy;
    const column = Math.floor(nowX);
    // Where the line crosses from one column into the next, it belongs to both.
    for (let edge = Math.max(Math.floor(lastX) + 1, 0); edge <= column && edge <= columns; edge++) {
      const crossing = lastY + ((nowY - lastY) * (edge - lastX)) / (nowX - lastX);
      for (let side = Math.max(edge - 1, 0); side <= edge && side < columns; side++) {
        if (crossing < tops[side]) tops[side] = crossing;
        if (crossing > bottoms[side]) bottoms[side] = crossing;
      }
    }
    if (column >= 0 && column < columns) {
      if (nowY < tops[column]) tops[column] = nowY;
      if (nowY > bottoms[column]) bottoms[column] = nowY;
    }
    lastX = nowX;
    lastY = nowY;
  }
  return [tops, bottoms];
}

/**
 * Each pixel takes the colour in the share that the line covers it.
 * @param {ImageData} image @param {Trace} trace @param {number} thickness
 */
function rasterise({ data, width, height }, trace, thickness) {
  const [tops, bottoms] = extents(trace, 2 * width);
  const [red, green, blue] = rgb(trace.colour);
  const ceiling = Math.max(trace.limits?.[0] ?? 0, 0);
  const floor = Math.min(trace.limits?.[1] ?? height, height);
  const half = thickness / 2;
  const behind = Math.round(2 * thickness) - 1; // half columns that the line's width spreads over
  for (let column = 0; column < width; column++) {
    const second = 2 * column + 1;
    let topA = Infinity;
    let topB = tops[second];
    let bottomA = -Infinity;
    let bottomB = bottoms[second];
    for (let i = Math.max(second - 1 - behind, 0); i < second; i++) {
      if (tops[i] < topA) topA = tops[i];
      if (bottoms[i] > bottomA) bottomA = bottoms[i];
      if (i < second - behind) continue;
      if (tops[i] < topB) topB = tops[i];
      if (bottoms[i] > bottomB) bottomB = bottoms[i];
    }
    topA -= half;
    topB -= half;
    bottomA += half;
    bottomB += half;
    const first = Math.max(Math.min(topA, topB), ceiling);
    const stop = Math.min(Math.max(bottomA, bottomB), floor);
    if (!(first < stop)) continue;
    for (let row = first | 0; row < stop; row++) {
      const a = Math.min(bottomA, row + 1) - Math.max(topA, row);
      const b = Math.min(bottomB, row + 1) - Math.max(topB, row);
      const share = ((Math.max(a, 0) + Math.max(b, 0)) * trace.alpha) / 2;
      const at = 4 * (row * width + column);
      data[at] += (red - data[at]) * share;
      data[at + 1] += (green - data[at + 1]) * share;
      data[at + 2] += (blue - data[at + 2]) * share;
    }
  }
}

export class SvgPainter {
  /** @param {Box} page @param {Theme} theme */
  constructor({ width, height }, theme) {
    const size = { width, height, viewBox: `0 0 ${width} ${height}` };
    this.root = svgElement("svg", { ...size, "font-family": theme.font });
    this.rect(0, 0, width, height, theme.paper);
  }

  /** @param {number} x @param {number} y @param {number} width @param {number} height @param {string} fill */
  rect(x, y, width, height, fill, opacity = 1) {
    this.root.append(svgElement("rect", { x, y, width, height, fill, opacity }));
  }

  /** @param {number[]} points @param {string} fill */
  polygon(points, fill, opacity = 1) {
    this.root.append(svgElement("path", { d: pathOf(points), fill, opacity }));
  }

  /** @param {string} text @param {number} x @param {number} y @param {string} fill @param {Type} type */
  text(text, x, y, fill, { align = "left", size = TEXT_SIZE, bold = false, alpha = 1 } = {}) {
    const anchor = { left: "start", center: "middle", right: "end" }[align];
    const style = { "text-anchor": anchor, "font-size": size, "font-weight": bold ? 600 : 400 };
    const element = svgElement("text", { x, y: y + 0.33 * size, fill, opacity: alpha, ...style });
    element.textContent = text.replace(/\p{Cc}/gu, " "); // XML allows no control characters
    this.root.append(element);
  }

  /** @param {HTMLCanvasElement} picture @param {Box} box */
  image(picture, box) {
    this.root.append(svgElement("image", { ...box, href: picture.toDataURL() }));
  }

  /** @param {Trace[]} traces @param {Box} box */
  traces(traces, box) {
    for (const trace of traces) {
      const y = Math.max(trace.limits?.[0] ?? 0, box.y);
      const height = Math.min(trace.limits?.[1] ?? Infinity, box.y + box.height) - y;
      const viewBox = `${box.x} ${y} ${box.width} ${height}`;
      const frame = svgElement("svg", { ...box, y, height, viewBox }); // it clips what it holds
      const line = { fill: "none", "stroke-width": 0.8, "stroke-linejoin": "round" };
      const d = pathOf(outline(trace, 0.5));
      frame.append(svgElement("path", { d, stroke: trace.colour, opacity: trace.alpha, ...line }));
      this.root.append(frame);
    }
  }

  toString() {
    return new XMLSerializer().serializeToString(this.root);
  }
}

/** @param {string} name @param {Record<string, string | number>} attributes */
function svgElement(name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) {
    element.setAttribute(key, String(typeof value === "number" ? +value.toFixed(2) : value));
  }
  return element;
}

/** @param {number[]} points */
function pathOf(points) {
  let path = "";
  for (let i = 0; i < points.length; i += 2) {
    if (Number.isNaN(points[i + 1])) continue;
    const move = i && !Number.isNaN(points[i - 1]) ? "L" : "M";
    path += `${move}${points[i].toFixed(2)} ${points[i + 1].toFixed(2)}`;
  }
  return path;
}
