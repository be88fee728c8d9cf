// Steps through a lesson. Every step has come ahead, so no button waits for the server.

/**
 * @typedef {{ sentence: string, formula: string, figures: number[], turns: Step[] }} Step
 * @typedef {{ data: object[], layout: Record<string, any> }} Figure
 * @typedef {{ id: string, steps: Step[], figures: Figure[], large: boolean }} Lesson
 */

const PAUSE_MS = 1800;
const MARKUP = `
  <div class="buttons">
    <button name="reset">Reset</button><button name="back">Back</button>
    <button name="step">Step</button><button name="play">Play</button>
    <output></output>
    <label>Angle <input type="range" min="0" value="0"></label>
  </div>
  <p class="sentence" aria-live="polite"></p><div class="figures"></div><p class="formula"></p>`;

/** Where each lesson stands, so that a rerun of the page does not send it back. */
const places = new Map();

/** @param {{ parentElement: HTMLElement, data: string }} component */
export default function player({ parentElement, data }) {
  const Plotly = /** @type {any} */ (globalThis).Plotly;
  const { id, steps, figures, large } = /** @type {Lesson} */ (JSON.parse(data));
  parentElement.querySelector(".player")?.remove();
  const root = Object.assign(document.createElement("div"), { innerHTML: MARKUP, tabIndex: 0 });
  root.className = large ? "player large" : "player";
  parentElement.append(root);
  /** @param {string} selector */
  const find = (selector) => /** @type {HTMLInputElement} */ (root.querySelector(selector));
  const [dial, row, last] = [find("input"), find(".figures"), steps.length - 1];
  let at = places.get(id) ?? 0;
  let timer = 0;

  function draw() {
    const { turns } = steps[at];
    find("label").hidden = !turns.length;
    dial.max = String(Math.max(turns.length - 1, 0));
    const step = turns[Number(dial.value)] ?? steps[at];
    find(".sentence").textContent = step.sentence;
    find(".formula").textContent = step.formula;
    find("output").textContent = `${at + 1} of ${steps.length}`;
    find("[name=play]").textContent = timer ? "Pause" : "Play";
    find("[name=back]").disabled = at === 0;
    find("[name=step]").disabled = at === last;
    while (row.children.length < step.figures.length) row.append(document.createElement("div"));
    for (const spare of [...row.children].slice(step.figures.length)) {
      Plotly.purge(spare);
      spare.remove();
    }
    const room = innerHeight - row.getBoundingClientRect().top - 70;
    const height = Math.min(Math.max(room, 280), large ? 640 : 440);
    step.figures.forEach((index, place) => {
      const panel = /** @type {HTMLElement} */ (row.children[place]);
      const size = { width: panel.clientWidth, height };
      const shown = `${index} ${size.width} ${height}`;
      if (panel.dataset.shown === shown) return;
      panel.dataset.shown = shown;
      const { data, layout } = structuredClone(figures[index]);
      // Panels are narrow, so the axes get only the margin that their labels take.
      Object.assign(layout, size, { datarevision: index, margin: { ...layout.margin, l: 0 } });
      Plotly.react(panel, data, layout, { staticPlot: true });
    });
  }

  /** @param {number} to @param {boolean} playing */
  function go(to, playing = false) {
    clearTimeout(timer);
    at = Math.min(Math.max(to, 0), last);
    places.set(id, at);
    // Playing stops at a step that is the class's to do.
    const goesOn = playing && at < last && !steps[at].turns.length;
    timer = goesOn ? setTimeout(() => go(at + 1, true), PAUSE_MS) : 0;
    draw();
  }

  /** @type {Record<string, () => void>} */
  const actions = {
    reset: () => go(0),
    back: () => go(at - 1),
    step: () => go(at + 1),
    play: () => (timer ? go(at) : go(at === last ? 0 : at + 1, true)),
  };
  /** @type {Record<string, string>} A slide remote sends the page keys. */
  const keys = { ArrowLeft: "back", PageUp: "back", ArrowRight: "step", PageDown: "step" };
  for (const [name, action] of Object.entries(actions)) find(`[name=${name}]`).onclick = action;
  /** @param {KeyboardEvent} event */
  const pressed = (event) => {
    if (!keys[event.key] || /** @type {Element} */ (event.target).closest("input, [role]")) return;
    event.preventDefault();
    actions[keys[event.key]]();
  };
  dial.oninput = draw;
  addEventListener("keydown", pressed);
  const observer = new ResizeObserver(draw);
  observer.observe(find(".buttons"));
  draw();

  return () => {
    clearTimeout(timer);
    observer.disconnect();
    removeEventListener("keydown", pressed);
    for (const panel of row.children) Plotly.purge(panel);
  };
}
