// Events, marks, candidates and bad channels. A change shows at once, and is sent until Python has it.

/** @import { Action, Change, Header, PackedSpan, Span } from "./types.js" */

export class Spans {
  /** @type {Action[]} Not yet applied by Python. */
  outbox = [];
  /** @type {Action[]} */
  done = [];
  /** @type {Action[]} */
  undone = [];
  /** @type {Record<Span["kind"], Span[]>} */
  of = { event: [], mark: [], candidate: [] };
  /** @type {Set<string>} */
  bad = new Set();
  /** @type {Span | null} */
  selected = null;
  serial = 0;

  /** @param {Header} header */
  receive(header) {
    /** @param {Span["kind"]} kind @param {PackedSpan[]} packed @returns {Span[]} */
    const unpacked = (kind, packed) =>
      packed.map(([onset, duration, name, channels = [], note = "", status = ""]) => {
        return { kind, onset, duration, name, channels, note, status };
      });
    this.of = {
      event: unpacked("event", header.events),
      mark: unpacked("mark", header.marks),
      candidate: unpacked("candidate", header.candidates),
    };
    const bad = header.channels.filter((one) => one.bad).map((one) => one.name);
    this.bad = new Set([...bad, ...(header.editing?.bad ?? [])]);
    this.serial = Math.max(this.serial, header.done ?? 0);
    this.outbox = this.outbox.filter((action) => action.serial > (header.done ?? 0));
    const selected = this.selected;
    for (const action of this.outbox) this.show(action);
    this.selected = selected && this.find(selected);
  }

  get all() {
    return [...this.of.event, ...this.of.mark, ...this.of.candidate];
  }

  /** What has become of a span, which Python may have rounded or merged. @param {Span} span */
  find(span) {
    /** @param {Span} other */
    const distance = (other) =>
      Math.abs(other.onset - span.onset) + Math.abs(end(other) - end(span));
    const near = this.of[span.kind].filter(
      (other) =>
        (other.name === span.name || span.kind === "candidate") &&
        other.onset <= end(span) + 1e-3 &&
        end(other) >= span.onset - 1e-3,
    );
    return near.sort((a, b) => distance(a) - distance(b))[0] ?? null;
  }

  /** @param {Change} change @param {number[]} view */
  make(change, view) {
    this.done.push(this.post(change, view));
    this.undone = [];
  }

  /** Take back the last change, or with `again` the last undoing. @param {number[]} view */
  undo(view, again = false) {
    const last = (again ? this.undone : this.done).pop();
    if (!last) return;
    const old = last.kind === "mark" && last.new ? this.find(last.new) : null;
    const change = /** @type {Change} */ ({ kind: last.kind, old: old ?? last.new, new: last.old });
    (again ? this.done : this.undone).push(this.post(change, view, last.serial));
  }

  /** @param {Change} change @param {number[]} view @param {number} [undoes] */
  post(change, view, undoes) {
    this.serial = Math.max(this.serial + 1, Date.now());
    const action = { ...change, serial: this.serial, view, undoes };
    this.outbox.push(action);
    this.show(action);
    return action;
  }

  /** @param {Change} change */
  show(change) {
    if (change.kind === "channel") {
      this.bad[change.new.bad ? "add" : "delete"](change.new.name);
    } else if (change.kind !== "forget") {
      const spans = this.of[change.kind];
      const old = change.old && this.find(change.old);
      const added = change.new ? [change.new] : [];
      spans.splice(old ? spans.indexOf(old) : spans.length, old ? 1 : 0, ...added);
      this.selected = change.new;
    }
  }

  /**
   * The next candidate in the order of review. Without candidates, the next span in time: from
   * the selected one while that is in view, or else from the view.
   * @param {number} way @param {number} start @param {number} stop
   */
  next(way, start, stop) {
    const { selected, of } = this;
    if (of.candidate.length) {
      const at = selected ? of.candidate.indexOf(selected) : -1;
      if (at >= 0) return of.candidate[at + way];
      return of.candidate.find((one) => !one.status) ?? of.candidate[0];
    }
    const spans = this.all.sort((a, b) => a.onset - b.onset);
    if (selected && selected.onset <= stop && end(selected) >= start) {
      return spans[spans.indexOf(selected) + way];
    }
    if (way > 0) return spans.find((span) => span.onset >= start);
    return spans.findLast((span) => span.onset < start);
  }

  /** The first open candidate after this one, going round. @param {Span} span */
  nextOpen(span) {
    const all = this.of.candidate;
    return [...all.slice(all.indexOf(span) + 1), ...all].find((one) => !one.status);
  }
}

/** @param {Span} span */
export function end(span) {
  return span.onset + span.duration;
}

/** As `Annotation.is_bad`. @param {string} name */
export function isBad(name) {
  return /^(bad|edge[ _]|edge$|boundary$)/i.test(name);
}
