import { button, clamp, el, onDrag, setVariables } from "../dom.js";
import { server } from "../server/connection.js";

const WHITE_STEPS = [0, 2, 4, 5, 7, 9, 11];
const WHITE_KEY_PIXELS = 42;
const HIGHEST_OCTAVE = 7;
/** So that a tablet which loses the network cannot leave a note on for ever. */
const LONGEST_NOTE_SECONDS = 120;

/** Kept from one node to the next. */
let octave = 3;

/** @param {number} whiteCount */
function makeKeys(whiteCount) {
  return Array.from({ length: whiteCount }, (_, place) => {
    const step = WHITE_STEPS[place % 7];
    const pitch = 12 * (octave + 1 + Math.floor(place / 7)) + step;
    const white = el("b", { "data-pitch": pitch }, step === 0 && `C${pitch / 12 - 1}`);
    if (step === 4 || step === 11 || place === whiteCount - 1) return [white];
    const black = el("i", { "data-pitch": pitch + 1 });
    setVariables(black, { place: place + 1 });
    return [white, black];
  }).flat();
}

/**
 * Each finger holds a note, and may slide. Lower on a key is louder.
 * @param {string} node
 * @param {AbortSignal} until
 */
export function keyboard(node, until) {
  const keys = el("div", { class: "keys", role: "group", "aria-label": "Keyboard" });
  /** @type {Set<HTMLElement>} */
  const down = new Set();
  /** @param {HTMLElement} key @param {number} velocity */
  const play = (key, velocity) => {
    server.send([`/node/${node}/note`, Number(key.dataset.pitch), velocity, LONGEST_NOTE_SECONDS]);
    key.classList.toggle("down", velocity > 0);
    if (velocity > 0) down.add(key);
    else down.delete(key);
  };
  const build = (shift = 0) => {
    octave = clamp(octave + shift, 0, HIGHEST_OCTAVE);
    const count = clamp(Math.floor(keys.clientWidth / WHITE_KEY_PIXELS), 8, 36);
    setVariables(keys, { count });
    keys.replaceChildren(...makeKeys(count));
  };

  onDrag(keys, (...start) => {
    /** @type {HTMLElement | undefined} */
    let held;
    /** @param {number} _x @param {number} _y @param {PointerEvent} event */
    const move = (_x, _y, event) => {
      const under = document.elementFromPoint(event.clientX, event.clientY);
      if (under === held) return;
      if (held) play(held, 0);
      held = under instanceof HTMLElement && under.dataset.pitch ? under : undefined;
      if (!held) return;
      const box = held.getBoundingClientRect();
      play(held, Math.round(40 + (87 * (event.clientY - box.top)) / box.height));
    };
    move(...start);
    return { move, end: () => held && play(held, 0) };
  });

  const resizing = new ResizeObserver(() => build());
  resizing.observe(keys);
  const releaseAll = () => down.forEach((key) => play(key, 0));
  window.addEventListener("pagehide", releaseAll, { signal: until });
  until.addEventListener("abort", () => {
    resizing.disconnect();
    releaseAll();
  });
  return el("div", { class: "keyboard" },
    el("div", { class: "octaves" },
      button("+", () => build(1), { "aria-label": "Octave up" }),
      button("−", () => build(-1), { "aria-label": "Octave down" })),
    keys);
}
