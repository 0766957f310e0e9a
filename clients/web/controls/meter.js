import { clamp, el, setVariables } from "../dom.js";
import { server } from "../server/connection.js";

const RANGE_DB = 72;

/** @param {number} level Linear; full scale is 1. */
export function meterShare(level) {
  return clamp(1 + (20 * Math.log10(level)) / RANGE_DB);
}

/** @type {Map<string, number>} A steady level is sent only once, and meters come and go. */
const lastShares = new Map();

/** @param {string} node @param {AbortSignal} [until] */
export function meter(node, until) {
  const bar = el("span", { class: "meter" });
  const show = () => setVariables(bar, { share: lastShares.get(node) ?? 0 });
  server.on(`/node/${node}/level`, (level) => {
    lastShares.set(node, meterShare(level));
    show();
  }, until);
  show();
  return bar;
}
