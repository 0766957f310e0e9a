import { clamp } from "../dom.js";
import { server } from "./connection.js";

/** One parameter, as the OSCQuery tree declares it. */
export class Param {
  /** @param {string} name @param {any} entry */
  constructor(name, entry) {
    const range = entry.RANGE?.[0] ?? {};
    const facts = entry.PARTIALD;
    this.name = name;
    this.label = name.replaceAll("_", " ");
    /** @type {string} */ this.address = entry.FULL_PATH;
    /** @type {string} */ this.help = entry.DESCRIPTION;
    this.readOnly = entry.ACCESS === 1;
    /** @type {any[]} As they were when the tree was read. */ this.values = entry.VALUE ?? [];
    /** @type {number} */ this.min = range.MIN;
    /** @type {number} */ this.max = range.MAX;
    /** @type {any[] | undefined} All that it takes, where they are few. */ this.steps = range.VALS;
    /** @type {string} */ this.kind = facts.kind;
    /** @type {string} */ this.curve = facts.curve;
    /** @type {string} */ this.unit = facts.unit;
    /** @type {number[]} One stands for every element of a list. */ this.defaults = facts.default;
    /** @type {boolean} A change crossfades to a new node. */ this.rebuilds = facts.rebuilds;
    /** @type {boolean} */ this.anyLength = facts.anyLength ?? false;
    /** @type {string | undefined} The type of sound that it needs. */ this.plays = facts.plays;
  }

  /** @param {number} value @returns {number} Its place along a fader, 0..1. */
  share(value) {
    const low = this.#straighten(this.min);
    const along = this.#straighten(clamp(value, this.min, this.max));
    return (along - low) / (this.#straighten(this.max) - low);
  }

  /** @param {number} share */
  valueAt(share) {
    const low = this.#straighten(this.min);
    const along = low + clamp(share) * (this.#straighten(this.max) - low);
    if (this.steps) return this.steps[Math.round(clamp(share) * (this.steps.length - 1))];
    const value =
      this.curve === "logarithmic" ? Math.exp(along) : this.curve === "cubic" ? along ** 3 : along;
    return clamp(this.kind === "integer" ? Math.round(value) : value, this.min, this.max);
  }

  /** Where a fader's bar grows from: zero if that lies inside the range. */
  get origin() {
    return this.min < 0 ? this.share(0) : 0;
  }

  /** @param {number} value */
  #straighten(value) {
    if (this.curve === "logarithmic") return Math.log(value);
    return this.curve === "cubic" ? Math.cbrt(value) : value;
  }
}

/** @param {number} value About three digits. */
export function brief(value) {
  const size = Math.abs(value);
  return String(+value.toFixed(size >= 100 ? 0 : size >= 10 ? 1 : size >= 0.1 ? 2 : 3));
}

/** @param {string} node @param {AbortSignal} [signal] @returns {Promise<Map<string, Param>>} */
export async function readParams(node, signal) {
  const { CONTENTS } = await (await server.get(`node/${node}`, signal)).json();
  const entries = Object.entries(CONTENTS).filter(([name]) => name !== "note");
  return new Map(entries.map(([name, entry]) => [name, new Param(name, entry)]));
}
