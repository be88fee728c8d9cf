// The buttons and fields of browser.html, and the keyboard.

import { abilities, COMMANDS, keyName } from "./commands.js";
import { spanTitle } from "./scene.js";
import { end } from "./spans.js";
import { numeral } from "./view.js";

/** @import { Browser } from "./browser.js" */
/** @import { Command } from "./commands.js" */

/** @param {Browser} browser */
export function connectControls(browser) {
  const { root } = browser;
  /** @param {Command} command @param {number} way */
  const run = (command, way) => {
    command.run(browser, way);
    browser.update();
  };

  root.addEventListener("keydown", (event) => {
    event.stopPropagation(); // Streamlit's tabs take the arrows, and its app R and C
    const target = /** @type {HTMLElement} */ (event.target);
    if (event.key === "Escape") closeMenus(root);
    if (target.matches("input:not([type=checkbox]), select")) {
      if (event.key === "Escape") showState(browser, true);
      if (event.key === "Escape" || event.key === "Enter") root.focus({ preventScroll: true });
      return;
    }
    if (target !== root && event.key === "Enter") return; // it presses the button
    const [name, able] = [keyName(event), abilities(browser.header)];
    const command = Object.values(COMMANDS).find(({ keys }) => keys.includes(name));
    if (!command || (command.needs && !able[command.needs])) return;
    event.preventDefault();
    run(command, command.keys.indexOf(name) ? 1 : -1);
  });

  root.addEventListener("click", (event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    const button = target.closest("button");
    closeMenus(root, button?.dataset.do ? null : target.closest("details"));
    if (!button) return;
    // After the mouse, the keys go on working. A keyboard user stays on the button.
    if (event.detail) root.focus({ preventScroll: true });
    const { do: name, way, choose } = button.dataset;
    if (name) run(COMMANDS[name], Number(way ?? -1));
    if (choose) {
      const kept =
        choose === "all" ? () => true : (/** @type {boolean} */ eeg) => choose === "eeg" && eeg;
      const hidden = browser.header.channels.filter(({ eeg }) => !kept(eeg));
      browser.view.hidden = hidden.map((channel) => channel.name);
      browser.update();
    }
  });

  root.addEventListener("change", (event) => {
    const field = /** @type {HTMLInputElement} */ (event.target);
    takeField(browser, field);
    if (field.matches(".bar > select")) root.focus({ preventScroll: true });
    browser.draw();
    showState(browser, true);
  });

  for (const button of root.querySelectorAll("button")) {
    const { do: name = "", way } = button.dataset;
    const key = COMMANDS[name]?.keys[way === "1" ? 1 : 0];
    if (button.title && !/\w/.test(button.textContent ?? "")) button.ariaLabel = button.title;
    if (key) button.title = `${button.title || COMMANDS[name].does} (${key})`;
  }
  const rows = Object.values(COMMANDS).filter(({ keys }) => keys.length);
  root.querySelector(".keys")?.prepend(...rows.map(legendRow));
  browser.listeners.push(() => showState(browser));
}

/** @param {Command} command */
function legendRow({ keys, does, needs }) {
  const row = document.createElement("div");
  const pressed = row.appendChild(document.createElement("span"));
  pressed.append(
    ...keys.map((key) => Object.assign(document.createElement("kbd"), { textContent: key })),
  );
  row.append(does);
  if (needs) row.dataset.needs = needs;
  return row;
}

/** @param {HTMLElement} root @param {Element | null} except */
export function closeMenus(root, except = null) {
  for (const menu of root.querySelectorAll("details")) if (menu !== except) menu.open = false;
}

/** @param {Browser} browser @param {HTMLInputElement} field */
function takeField(browser, { name, value, checked }) {
  const { view, spans, scene } = browser;
  const [span, time] = [spans.selected, scene.clock.parse(value)];
  if (name === "montage" || name === "layer") view[name] = value;
  else if (name === "highPass" || name === "lowPass" || name === "notch") {
    view[name] = Math.max(Number(value) || 0, 0);
    // An empty band would show flat lines, so the other edge gives way.
    if (view.lowPass && view.highPass >= view.lowPass) {
      view[name === "highPass" ? "lowPass" : "highPass"] = 0;
    }
  } else if (name === "channel") {
    view.hidden = [...view.hidden.filter((other) => other !== value), ...(checked ? [] : [value])];
  } else if (name === "name" && value.trim()) {
    browser.markName = value.trim();
    browser.alter({ name: browser.markName });
  } else if (name === "start" && !Number.isNaN(time)) view.start = time;
  else if (name === "from" && span && time < end(span))
    browser.alter(browser.between(time, end(span)));
  else if (name === "to" && span && time > span.onset)
    browser.alter(browser.between(span.onset, time));
}

/** Bring the controls into line. A field that is being typed in waits, unless `forced`. @param {Browser} browser */
function showState(browser, forced = false) {
  const { root, view, scene, spans, header } = browser;
  const { clock, measured } = scene;
  const span = browser.dragged ?? spans.selected;
  const editable = span && scene.editable(span);
  /** @param {string} selector */
  const all = (selector) =>
    /** @type {NodeListOf<HTMLInputElement>} */ (root.querySelectorAll(selector));

  /** @type {Record<string, unknown>} */
  const holds = {
    ...abilities(header),
    selected: editable,
    "selected-mark": editable && span.kind === "mark",
    hint: header.editing && !editable,
    marked: header.editing?.marked,
    scrolls: scene.count < scene.rows.length,
    montages: browser.montages.length > 1,
    events: spans.all.length,
  };
  for (const element of all("[data-needs]")) element.hidden = !holds[element.dataset.needs ?? ""];
  for (const option of all("[name=montage] option"))
    option.disabled = !browser.montages.includes(option.value);
  all("[data-do=undo]")[0].disabled = !spans.done.length;
  all("[data-do=scalp]")[0].ariaPressed = String(view.scalp);

  const missing = browser.send
    ? "Loading…"
    : "Not in this file. The lines under the overview show what is.";
  const scale = measured && `${numeral(scene.scale(measured))} ${measured.channel.unit}`;
  /** @type {Record<string, string | number>} */
  const values = {
    montage: view.montage,
    layer: view.layer,
    highPass: view.highPass || "",
    lowPass: view.lowPass || "",
    notch: view.notch,
    start: clock.text(view.start),
    length: `${numeral(view.length)} s`,
    scale: scale ?? "scale",
    name: span?.name ?? "",
    from: span ? clock.text(span.onset, 3) : "",
    to: span ? clock.text(end(span) - 1e-8, 3) : "", // at a gap, the side before it
    progress: progressText(browser),
    notice: scene.rows.length ? (browser.complete ? "" : missing) : "Choose some channels.",
  };
  for (const field of all("[name]:not([type=checkbox])")) {
    const value = String(values[field.name]);
    if (field.value !== value && (forced || !field.matches("input:focus"))) field.value = value;
  }

  const names = header.channels.map((channel) => channel.name);
  fillList(all(".channels")[0], names, (name) => {
    const box = Object.assign(document.createElement("input"), {
      type: "checkbox",
      name: "channel",
      value: name,
    });
    const label = document.createElement("label");
    label.append(box, name);
    return label;
  });
  for (const box of all("[name=channel]")) box.checked = !view.hidden.includes(box.value);
  const known = [header.editing?.name ?? "", "BAD_marked", "seizure", "muscle", "blink"];
  const used = spans.of.mark.map((mark) => mark.name);
  fillList(all("datalist")[0], [...new Set([...known, ...used])], (name) => new Option(name));

  const shown = `${scene.count} of ${scene.rows.length} channels`;
  const times = `${clock.said(view.start)} to ${clock.said(scene.stop)}`;
  root.ariaLabel = `Signals${header.name && ` of ${header.name}`}: ${shown}, ${times}`;
  root.ariaBusy = String(Boolean(browser.send) && (!browser.complete || spans.outbox.length > 0));
}

/** @param {Browser} browser */
function progressText({ spans }) {
  const { selected, of } = spans;
  if (!of.candidate.length) return "";
  const open = `${of.candidate.filter((one) => !one.status).length} open`;
  if (selected?.kind !== "candidate") return `${of.candidate.length} candidates, ${open}`;
  const place = `${of.candidate.indexOf(selected) + 1} of ${of.candidate.length}`;
  return `${place} (${open}): ${spanTitle(selected)}`;
}

/** @param {HTMLElement} list @param {string[]} names @param {(name: string) => Node} item */
function fillList(list, names, item) {
  if (list.dataset.names === String(names)) return;
  list.dataset.names = String(names);
  list.replaceChildren(...names.map(item));
}
