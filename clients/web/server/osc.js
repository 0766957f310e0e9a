// As much of OSC as the server speaks: it answers with i, f and s only.

/** @typedef {number | string} Value */
/** @typedef {[string, ...Value[]]} Message The address, then the arguments. */

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** @param {Uint8Array[]} parts */
function join(parts) {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** @param {string} text */
function padded(text) {
  const bytes = encoder.encode(text);
  return join([bytes, new Uint8Array(4 - (bytes.length % 4))]);
}

/** @param {number} value @param {"setFloat32" | "setUint32"} setter */
function word(value, setter) {
  const bytes = new Uint8Array(4);
  new DataView(bytes.buffer)[setter](0, value);
  return bytes;
}

/** @param {Message} message */
function encodeMessage([address, ...values]) {
  const tags = values.map((value) => (typeof value === "number" ? "f" : "s")).join("");
  const data = values.map((value) =>
    typeof value === "number" ? word(value, "setFloat32") : padded(value));
  return join([padded(address), padded(`,${tags}`), ...data]);
}

/** @param {Message[]} messages Several go as a bundle, which applies whole or not at all. */
export function encode(messages) {
  const packets = messages.map(encodeMessage);
  if (packets.length === 1) return packets[0];
  const immediately = [word(0, "setUint32"), word(1, "setUint32")];
  const elements = packets.flatMap((packet) => [word(packet.length, "setUint32"), packet]);
  return join([padded("#bundle"), ...immediately, ...elements]);
}

/** @param {ArrayBuffer} packet @returns {Message} */
export function decode(packet) {
  const bytes = new Uint8Array(packet);
  const view = new DataView(packet);
  let at = 0;
  const text = () => {
    const start = at;
    const end = bytes.indexOf(0, start);
    at = (end + 4) & ~3;
    return decoder.decode(bytes.subarray(start, end));
  };
  const address = text();
  const values = [...text().slice(1)].map((tag) => {
    if (tag === "s") return text();
    at += 4;
    return tag === "i" ? view.getInt32(at - 4) : view.getFloat32(at - 4);
  });
  return [address, ...values];
}

/** @param {Value[]} values Keys and values in turn. @returns {Record<string, Value>} */
export function pairs(values) {
  return Object.fromEntries(values.flatMap((key, at) => (at % 2 ? [] : [[key, values[at + 1]]])));
}
