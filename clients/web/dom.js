// Text reaches the page only through these, as text nodes and attribute values, never as markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | ((event: any) => unknown)>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes A function listens to the event of that name.
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} label @param {() => unknown} click @param {Attributes} attributes */
export function button(label, click, attributes = {}) {
  return el("button", { type: "button", click, ...attributes }, label);
}

/** @param {string} label @param {HTMLElement} input */
export function field(label, input) {
  return el("label", { class: "field" }, el("span", {}, label), input);
}

/** @param {HTMLElement} element @param {Record<string, number>} values For the style sheets. */
export function setVariables(element, values) {
  for (const [name, value] of Object.entries(values)) {
    element.style.setProperty(`--${name}`, String(value));
  }
}

/** @param {number} value */
export function clamp(value, low = 0, high = 1) {
  return Math.min(Math.max(value, low), high);
}

/**
 * Follows each finger, or the mouse, from when it lands on an element. Places are shares of the
 * element's size, from its top left.
 * @param {HTMLElement} element
 * @param {(x: number, y: number, event: PointerEvent) =>
 *   {move: (x: number, y: number, event: PointerEvent) => void, end: () => void}} start
 */
export function onDrag(element, start) {
  /** @type {Map<number, ReturnType<typeof start>>} */
  const drags = new Map();
  /** @param {PointerEvent} event @returns {[number, number, PointerEvent]} */
  const place = (event) => {
    const box = element.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height, event];
  };
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    drags.set(event.pointerId, start(...place(event)));
  });
  element.addEventListener("pointermove", (event) => {
    drags.get(event.pointerId)?.move(...place(event));
  });
  for (const name of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
    element.addEventListener(name, (event) => {
      const drag = drags.get(event.pointerId);
      drags.delete(event.pointerId);
      drag?.end();
    });
  }
  element.addEventListener("contextmenu", (event) => event.preventDefault());
}
