import { clamp, el, setVariables } from "../dom.js";
import { server } from "../server/connection.js";

const RANGE_DB = 72;
const UPDATES_PER_SECOND = 15;

/** @param {number} level Linear; full scale is 1. */
export function meterShare(level) {
  return clamp(1 + (20 * Math.log10(level)) / RANGE_DB);
}

/** @type {Map<Element, string>} Only meters on the screen are fed, so a large graph stays light. */
const inSight = new Map();

/** @param {Element} bar @param {boolean} seen */
function feed(bar, seen) {
  const address = bar.getAttribute("data-address") ?? "";
  if (seen) {
    inSight.set(bar, address);
    // Subscribing again is harmless, and brings the present value.
    server.subscribe(address, UPDATES_PER_SECOND);
  } else if (inSight.delete(bar) && ![...inSight.values()].includes(address)) {
    server.send(["/unsubscribe", address]);
  }
}

const sight = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) feed(target, isIntersecting && target.isConnected);
});
server.on("state", (state) => state === "online" && inSight.forEach((_, bar) => feed(bar, true)));

/** @param {string} node @param {AbortSignal} [until] */
export function meter(node, until) {
  const address = `/node/${node}/level`;
  const bar = el("span", { class: "meter", "data-address": address });
  server.on(address, (level) => setVariables(bar, { share: meterShare(level) }), until);
  sight.observe(bar);
  until?.addEventListener("abort", () => {
    sight.unobserve(bar);
    feed(bar, false);
  });
  return bar;
}
