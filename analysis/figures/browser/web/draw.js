// A scene, drawn with either painter.

import { mean } from "./derive.js";
import { outline, textWidth } from "./paint.js";
import { Scalp } from "./scalp.js";
import { shortName, spanTitle } from "./scene.js";
import { end } from "./spans.js";
import { clamp, numeral } from "./view.js";

/** @import { Box, Painter, Trace } from "./paint.js" */
/** @import { Scene } from "./scene.js" */
/** @import { Curve } from "./types.js" */

const QUIET = 0.7; // the opacity of lesser text

/** All that a saved picture holds, apart from the scalp map. @param {Painter} paint @param {Scene} scene */
export function drawSignals(paint, scene) {
  paint.traces(tracesOf(scene), scene.plot); // first, as it covers what lies under it
  if (scene.header.curve) drawCurve(paint, scene, scene.header.curve);
  drawTimeAxis(paint, scene);
  drawRowNames(paint, scene);
  drawScaleBar(paint, scene);
  drawSpans(paint, scene);
  drawLegend(paint, scene);
}

/** @param {Scene} scene @returns {Trace[]} */
function tracesOf(scene) {
  const { header, stretch, pitch, theme } = scene;
  /** @type {Record<string, string>} */
  const colours = header.compares ? header.palette : { after: theme.ink };
  return scene.layers.flatMap((layer) =>
    scene.shown.map((row, index) => {
      const dy = -pitch / scene.scale(row);
      const values = stretch.trace(row.sources, layer);
      // Before and after share a baseline, unless the cleaning removed an offset.
      const after = layer === "before" ? mean(stretch.trace(row.sources, "after")) : mean(values);
      const level = Math.abs((mean(values) - after) * dy) > 2 * pitch ? mean(values) : after;
      const y = scene.y(index);
      return {
        ...timing(scene),
        values,
        y: y - level * dy,
        dy,
        colour: row.bad ? header.palette.bad : colours[layer],
        alpha: row.bad ? 0.55 : layer === "before" && scene.layer === "overlaid" ? 0.75 : 0.92,
        limits: row.bad ? [y - 1.5 * pitch, y + 1.5 * pitch] : undefined,
      };
    }),
  );
}

/** @param {Scene} scene */
function timing(scene) {
  const { sfreq } = scene.header;
  return { x: scene.x(scene.stretch.first / sfreq), dx: scene.x(1 / sfreq) - scene.x(0) };
}

/** @param {Painter} paint @param {Scene} scene @param {Curve} curve */
function drawCurve(paint, scene, curve) {
  const { curve: box, theme, header } = scene;
  const [values, classes] = [2, 1].map((back) => scene.stretch.plain(header.rows - back));
  const low = curve.range[0];
  const high = values.reduce((most, value) => Math.max(value, most), curve.range[1]);
  const [bottom, right] = [box.y + box.height, box.x + box.width];
  const dy = -(box.height - 4) / (high - low);
  const line = { ...timing(scene), y: bottom - low * dy, dy };
  paint.traces([{ ...line, values, colour: theme.ink, alpha: 0.9 }], box);
  for (let first = 0, stop = 1; first < values.length; first = stop++) {
    const kind = Math.round(classes[first]);
    while (stop < values.length && Object.is(Math.round(classes[stop]), kind)) stop++;
    // Each run reaches halfway to its neighbours.
    const run = { ...line, values: values.subarray(first, stop), x: line.x + first * line.dx };
    const [from, to] = [run.x - line.dx / 2, line.x + (stop - 0.5) * line.dx];
    const [rise, fall] = [first, stop].map((i) => {
      const pair = [values[i - 1], values[i]].filter(Number.isFinite);
      return line.y + (dy * pair.reduce((sum, value) => sum + value, 0)) / pair.length;
    });
    const points = [from, bottom, from, rise, ...outline(run, 1), to, fall, to, bottom];
    const inside = points.map((v, i) =>
      i % 2 ? (Number.isNaN(v) ? bottom : v) : clamp(v, box.x, right),
    );
    const colour = curve.classes[kind]?.[1];
    if (!Number.isNaN(kind))
      paint.polygon(inside, colour ?? header.palette.bad, colour ? 0.8 : 0.25);
  }
  paint.rect(box.x, bottom, box.width, 1, theme.ink, 0.25);
  paint.text(shortName(curve.name, 7), box.x - 6, box.y + box.height / 2, theme.ink, {
    align: "right",
  });
  paint.text(`${numeral(high, 2)} ${curve.unit}`, right + 6, box.y + 6, theme.ink, {
    alpha: QUIET,
  });
  paint.text(numeral(low, 2), right + 6, bottom - 5, theme.ink, { alpha: QUIET });
  if (curve.threshold !== null) {
    const y = line.y + curve.threshold * dy;
    for (let x = box.x; x < right - 4; x += 8) paint.rect(x, y, 4, 1, header.palette.removed);
    if (y > box.y + 19 && y < bottom - 18) {
      paint.text(numeral(curve.threshold), right + 6, y, header.palette.removed);
    }
  }
}

/** @param {Painter} paint @param {Scene} scene */
function drawTimeAxis(paint, scene) {
  const { panels, theme, clock, view } = scene;
  const bottom = panels.y + panels.height;
  paint.rect(panels.x, bottom, panels.width, 1, theme.ink, 0.4);
  let free = -Infinity;
  for (const time of clock.ticks(view.start, scene.stop, panels.width / 42)) {
    const [x, text] = [scene.x(time), clock.text(time)];
    paint.rect(x, panels.y, 1, panels.height + 4, theme.ink, 0.1);
    const half = textWidth(text, theme) / 2;
    if (x - half < free || x + half > panels.x + panels.width + 12) continue;
    paint.text(text, x, bottom + 12, theme.ink, { align: "center" });
    free = x + half + 10;
  }
  const title = clock.hours ? clock.unit : "Time (s)";
  paint.text(title, panels.x + panels.width + 16, bottom + 12, theme.ink, {
    alpha: QUIET,
    size: 11,
  });
}

/** @param {Painter} paint @param {Scene} scene */
function drawRowNames(paint, scene) {
  const { plot, theme, pitch, header } = scene;
  const size = clamp(pitch, 9, 12);
  const every = Math.ceil(size / pitch - 0.01);
  scene.shown.forEach((row, index) => {
    const [y, name] = [scene.y(index), shortName(row.name)];
    const lit = row.sources.some((i) => header.channels[i].name === scene.view.lit);
    if (lit) paint.rect(10, y - pitch / 2, plot.x + plot.width - 10, pitch, theme.accent, 0.14);
    if (index % every && !lit) return;
    const colour = row.bad ? header.palette.removed : theme.ink;
    paint.text(name, plot.x - 6, y, colour, { align: "right", size, bold: lit });
    if (row.bad) {
      const width = textWidth(name, theme, { size });
      paint.rect(plot.x - 7 - width, y, width + 2, 1, colour);
    }
    if (!row.channel.shared && row.channel.unit) {
      const scale = `${numeral(scene.scale(row))} ${row.channel.unit}`;
      paint.text(scale, plot.x + plot.width + 6, y, theme.ink, { size: 10, alpha: QUIET });
    }
  });
}

/** As tall as the distance between rows. @param {Painter} paint @param {Scene} scene */
function drawScaleBar(paint, scene) {
  const { plot, pitch, theme, measured } = scene;
  if (!measured) return;
  const [x, y] = [plot.x + plot.width + 6, scene.y(scene.shown.indexOf(measured))];
  paint.rect(x, y - pitch / 2, 3, pitch, theme.ink);
  paint.text(`${numeral(scene.scale(measured))} ${measured.channel.unit}`, x + 7, y, theme.ink);
}

/** @param {Painter} paint @param {Scene} scene */
function drawSpans(paint, scene) {
  const { panels, plot, theme, header } = scene;
  const right = panels.x + panels.width;
  const free = [-Infinity, -Infinity]; // where each line of names may go on
  for (const span of scene.inView.toSorted((a, b) => a.onset - b.onset)) {
    const [colour, chosen] = [scene.colour(span), span === scene.spans.selected];
    const edges = [scene.x(span.onset), scene.x(end(span))];
    const [from, to] = edges.map((x) => clamp(x, panels.x, right));
    const rows = scene.shown.flatMap((row, index) =>
      row.sources.some((i) => span.channels.includes(header.channels[i].name)) ? [index] : [],
    );
    for (const index of rows) {
      paint.rect(from, scene.y(index) - scene.pitch / 2, to - from, scene.pitch, colour, 0.2);
    }
    const whole = !span.channels.length || span.kind === "candidate";
    const tint = chosen ? 0.17 : to - from < panels.width - 1 ? 0.12 : 0.06;
    if (whole) paint.rect(from, panels.y, to - from, panels.height, colour, tint);
    paint.rect(from, plot.y, Math.max(to - from, 1), 3, colour, 0.8);
    if (chosen || scene.editable(span) || to - from < 2) {
      for (const x of edges.filter((edge) => edge >= panels.x && edge <= right)) {
        paint.rect(x - 0.5, panels.y, chosen ? 2 : 1, panels.height, colour, chosen ? 1 : 0.6);
      }
    }
    const title = shortName(spanTitle(span), 40);
    const width = textWidth(title, theme, { size: 11, bold: true }) + 6;
    const x = Math.max(Math.min(from + 2, right - width), panels.x);
    const line = free.findIndex((edge) => edge <= x);
    if (line < 0) continue;
    free[line] = x + width;
    paint.rect(x, plot.y + 3 + 14 * line, width, 14, theme.paper, 0.8);
    paint.text(title, x + 3, plot.y + 10 + 14 * line, colour, { size: 11, bold: true });
  }
}

/** The colours, and how the view differs from the data. @param {Painter} paint @param {Scene} scene */
function drawLegend(paint, scene) {
  const { header, theme, view, plot } = scene;
  /** @type {Record<string, string>} */
  const palette = header.palette;
  const layers = header.compares ? scene.layers.map((layer) => [layer, palette[layer]]) : [];
  let x = plot.x;
  for (const [name, colour] of [...layers, ...(header.curve?.classes ?? [])]) {
    paint.rect(x, 6, 10, 10, colour);
    paint.text(name, x + 14, 11, theme.ink);
    x += textWidth(name, theme) + 28;
  }
  const nyquist = header.sfreq / 2;
  const changes = [
    { average: "average reference", bipolar: "longitudinal bipolar" }[view.montage],
    view.highPass && view.highPass < nyquist && `high-pass ${view.highPass} Hz`,
    view.lowPass && view.lowPass < nyquist && `low-pass ${view.lowPass} Hz`,
    view.notch && view.notch < nyquist && `notch ${view.notch} Hz`,
    scene.count < scene.rows.length &&
      `rows ${view.first + 1}–${view.first + scene.count} of ${scene.rows.length}`,
  ];
  const text = changes.filter(Boolean).join(" · ");
  paint.text(text, plot.x + plot.width, 11, theme.ink, { align: "right", alpha: QUIET });
}

/**
 * The whole recording with its spans and the view's place, and the scroll bar of the rows.
 * @param {Painter} paint @param {Scene} scene @param {boolean} excerpted
 */
export function drawOverview(paint, scene, excerpted) {
  const { overview: box, theme, header, duration, view, bar, clock } = scene;
  /** @param {number} time */
  const place = (time) => box.x + clamp(time / duration, 0, 1) * box.width;
  const bottom = box.y + box.height;
  paint.rect(box.x, box.y, box.width, box.height, theme.ink, 0.06);
  if (header.curve) {
    const { overview } = header.curve;
    const step = box.width / (overview.length - 1);
    const points = overview.flatMap((share, i) => [box.x + i * step, bottom - share * box.height]);
    paint.polygon([box.x, bottom, ...points, box.x + box.width, bottom], theme.ink, 0.22);
  }
  const lanes = Object.values(scene.spans.of).filter((spans) => spans.length);
  lanes.forEach((spans, lane) => {
    const [height, drawn] = [(box.height - 4) / lanes.length, new Set()];
    for (const span of spans) {
      const [from, to] = [Math.round(place(span.onset)), Math.round(place(end(span)))];
      const key = `${from} ${to} ${span.name} ${span.status}`;
      if (drawn.has(key)) continue;
      drawn.add(key);
      const width = Math.max(to - from, 2);
      paint.rect(from, box.y + 2 + lane * height, width, height, scene.colour(span), 0.75);
    }
  });
  for (const index of excerpted ? header.tiles : []) {
    const [from, to] = [index, index + 1].map((i) => place((i * header.tile) / header.sfreq));
    paint.rect(from, bottom, to - from, 3, theme.accent);
  }
  for (const time of clock.ticks(0, duration, box.width / 90)) {
    const type = { size: 10, alpha: QUIET, align: /** @type {const} */ ("center") };
    paint.text(clock.text(time), place(time), bottom + 10, theme.ink, type);
  }
  const width = Math.max(place(scene.stop) - place(view.start), 5);
  const x = Math.min(place(view.start), box.x + box.width - width);
  paint.rect(x, box.y, width, box.height, theme.ink, 0.12);
  drawFrame(paint, { x, y: box.y - 1, width, height: box.height + 2 }, theme.ink);
  if (scene.count < scene.rows.length) {
    const row = bar.height / scene.rows.length;
    paint.rect(1, bar.y, 5, bar.height, theme.ink, 0.08);
    paint.rect(1, bar.y + view.first * row, 5, scene.count * row, theme.accent, 0.7);
  }
}

/** @param {Painter} paint @param {Box} box @param {string} colour */
function drawFrame(paint, { x, y, width, height }, colour) {
  for (const side of [x, x + width - 1.5]) paint.rect(side, y, 1.5, height, colour);
  for (const side of [y, y + height - 1.5]) paint.rect(x, side, width, 1.5, colour);
}

/** @type {{key: string, scalp: Scalp} | undefined} */
let lastScalp;

/** @param {Painter} paint @param {Scene} scene @param {number} time @param {number} ratio */
export function drawScalp(paint, scene, time, ratio) {
  const { head, theme, header } = scene;
  if (!head.width) return;
  const { places, values } = scene.field(time);
  const peak = Math.max(...values.map(Math.abs));
  const [x, y] = [head.x + head.width / 2, head.y + head.height];
  paint.rect(head.x, head.y, head.width, head.height + 56, theme.paper);
  if (places.length < 4 || Number.isNaN(peak)) return;
  const key = String(places);
  if (lastScalp?.key !== key) lastScalp = { key, scalp: new Scalp(places, header.diverging) };
  const shares = values.map((value) => value / (peak || 1));
  const size = Math.round(head.width * ratio);
  paint.image(lastScalp.scalp.picture(shares, size, header.palette.bad), head);
  const kind = header.curve && scene.stretch.plain(header.rows - 1)[scene.sample(time)];
  const [name, colour] = header.curve?.classes[Math.round(kind ?? -1)] ?? ["", theme.ink];
  const instant = Math.round(time * header.sfreq) / header.sfreq;
  const title = [scene.clock.said(instant, 3), name].filter(Boolean).join(" · ");
  paint.text(title, x, y + 6, colour, { align: "center", bold: true });
  header.diverging.forEach((stop, i, all) => {
    paint.rect(x + 14 * (i - all.length / 2), y + 19, 14, 7, stop);
  });
  const range = `−${numeral(peak, 2)} to +${numeral(peak, 2)} µV`;
  paint.text(range, x, y + 36, theme.ink, { align: "center", size: 11, alpha: QUIET });
}
