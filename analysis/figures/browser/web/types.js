// What Python sends and receives. Times are seconds from the first sample.

/**
 * @typedef {object} Header  Written by header.py, and on a page by widgets/browser.py.
 * @property {string} version  Changes whenever the samples do.
 * @property {string} name
 * @property {number} sfreq
 * @property {number} samples
 * @property {number} tile  Samples in a tile.
 * @property {number} rows  Rows in a tile.
 * @property {number[]} tiles  Those that follow this header.
 * @property {number} longest  The longest view.
 * @property {number} reach  How far beside the view samples are held ready, at most.
 * @property {number[][]} origins  Time here and on the file's clock, after each gap.
 * @property {Channel[]} channels
 * @property {boolean} referential  Whether the EEG has one common reference.
 * @property {number[][]} pairs  The longitudinal bipolar montage, as rows of `channels`.
 * @property {boolean} compares  Whether tiles also hold what a cleaning removed.
 * @property {Curve | null} curve
 * @property {PackedSpan[]} events
 * @property {PackedSpan[]} candidates
 * @property {PackedSpan[]} marks
 * @property {[string, string][]} colours  By the name of a span.
 * @property {Record<"before" | "after" | "removed" | "bad" | "open", string>} palette
 * @property {string[]} diverging
 * @property {{start: number, length: number, channels: string[], scalp: boolean}} opening
 * @property {string} [id]
 * @property {number | null} [height]
 * @property {{id: string, time: number, channel: string, length: number | null} | null} [jump]
 * @property {{name: string, bad: string[], marked: boolean} | null} [editing]
 * @property {boolean} [reviews]
 * @property {number} [done]  The last action that Python has applied.
 * @property {number | null} [answers]  The request that these tiles answer.
 */

/**
 * @typedef {object} Channel
 * @property {string} name
 * @property {boolean} eeg
 * @property {boolean} bad
 * @property {string} unit
 * @property {boolean} shared  Whether the scale bar holds for it.
 * @property {number} size  A distance between rows that suits it.
 * @property {number[] | null} place  Within a head of radius 1.
 */

/**
 * @typedef {object} Curve
 * @property {string} name
 * @property {string} unit
 * @property {number | null} threshold
 * @property {number[]} range
 * @property {[string, string][]} classes  Names and colours.
 * @property {number[]} overview  From 0 to 1, over the whole recording.
 */

/** @typedef {[number, number, string, string[]?, string?, string?]} PackedSpan */

/**
 * @typedef {object} Span
 * @property {"event" | "mark" | "candidate"} kind
 * @property {number} onset
 * @property {number} duration
 * @property {string} name
 * @property {string[]} channels
 * @property {string} note
 * @property {string} status
 */

/**
 * @typedef {{kind: "mark" | "candidate", old: Span | null, new: Span | null}
 *   | {kind: "channel", old: {name: string, bad: boolean}, new: {name: string, bad: boolean}}
 *   | {kind: "forget", old: boolean, new: boolean}} Change
 * @typedef {Change & {serial: number, view: number[], undoes?: number}} Action
 * @typedef {{serial: number, version: string, tiles: number[], start: number, length: number}} Request
 * @typedef {(name: "request" | "actions", value: Request | Action[]) => void} Send
 */

export {};
