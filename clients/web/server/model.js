import { Offline, server } from "./connection.js";
import { Events } from "./events.js";
import { pairs } from "./osc.js";

/**
 * @typedef {object} NodeType As the OSCQuery tree gives it.
 * @property {string} type
 * @property {string} help
 * @property {boolean} takesInput
 * @property {boolean} takesNotes
 * @property {boolean} takesSound
 * @property {string[]} outlets
 */
/** @typedef {{from: string, to: string, amount: number}} Wire */

/** What the server holds, kept up to date. Its topics: graph, selected, sounds, scenes, name, status. */
class Model extends Events {
  /** @type {Map<string, NodeType>} By the type's name. */
  types = new Map();
  /** @type {string[]} */
  builtins = [];
  /** @type {Map<string, string>} Each node's type. */
  nodes = new Map();
  /** @type {Wire[]} */
  wires = [];
  /** @type {Map<string, string>} Each sound's type. */
  sounds = new Map();
  /** @type {string[]} */
  scenes = [];
  name = "";
  /** The node whose controls are shown. */
  selected = "";

  /** @param {string} node */
  select(node) {
    this.selected = node;
    this.emit("selected");
  }

  /** @param {string} node */
  typeOf(node) {
    return this.types.get(this.nodes.get(node) ?? "");
  }
}

export const model = new Model();

/** @param {unknown} error */
function report(error) {
  if (!(error instanceof Offline)) server.emit("refused", /** @type {Error} */ (error).message);
}

/**
 * Reads a list again after each change, one request at a time.
 * @param {string} family
 * @param {(rows: string[][]) => void} take
 */
function follow(family, take) {
  let latest = 0;
  let reading = false;
  server.on(`/${family}/changed`, async () => {
    latest += 1;
    if (reading) return;
    reading = true;
    for (let seen = 0; seen !== latest; ) {
      seen = latest;
      await server.request([`/${family}/list`])
        .then((rows) => take(rows.map((row) => row.map(String))), report);
    }
    reading = false;
  });
}

follow("graph", (rows) => {
  const kept = (/** @type {string} */ kind) => rows.filter((row) => row[0] === kind);
  // `out` comes first from the server, and last on the page.
  const [out, ...others] = kept("node");
  model.nodes = new Map([...others, out].map(([, name, type]) => [name, type]));
  model.wires = kept("connection").map(([, from, to, amount]) => ({ from, to, amount: +amount }));
  if (!model.nodes.has(model.selected)) model.selected = [...model.nodes.keys()][0];
  model.emit("graph");
  model.emit("selected");
});

follow("sound", (rows) => {
  model.sounds = new Map(rows.map(([name, type]) => [name, type]));
  model.emit("sounds");
});

follow("scene", (rows) => {
  model.scenes = rows.map(([name]) => name);
  model.emit("scenes");
});

server.on("/server/status", (...values) => model.emit("status", pairs(values)));

async function start() {
  const facts = async (/** @type {string} */ path) => (await (await server.get(path)).json()).PARTIALD;
  const host = fetch("/?HOST_INFO", { headers: server.headers }).then((answer) => answer.json());
  const [add, load, { NAME }] = await Promise.all([facts("graph/add"), facts("sound/load"), host]);
  model.types = new Map(Object.entries(add.types));
  model.builtins = load.builtins;
  model.name = NAME;
  model.emit("name");
  for (const family of ["graph", "sound", "scene"]) server.subscribe(`/${family}/changed`, 10);
  server.subscribe("/server", 2);
}

// If this fails, no status comes, and the silence makes the connection start over.
server.on("state", (state) => state === "online" && start().catch(report));

/**
 * A name that the server takes, like `wanted`, and not among `taken`.
 * @param {string} wanted
 * @param {Map<string, unknown>} taken
 */
export function freshName(wanted, taken) {
  const letters = [...wanted.replace(/[\s#*,/:?[\]{}]+/g, "_")];
  while (new TextEncoder().encode(letters.join("")).length > 50) letters.pop();
  const stem = letters.join("") || "sound";
  let name = stem;
  for (let count = 2; taken.has(name); count += 1) name = `${stem}${count}`;
  return name;
}

/** @param {string} end Of a wire, such as `lead:noise` or `lead/gain`. */
export function nodeOf(end) {
  return end.split(/[:/]/)[0];
}

/**
 * Adds a node and selects it.
 * @param {string} name
 * @param {string} type
 * @param {string} sound Empty for none.
 * @param {boolean} heard Whether to connect it to `out`.
 */
export async function addNode(name, type, sound, heard) {
  /** @type {import("./osc.js").Message[]} */
  const messages = [["/graph/add", name, type, ...(sound ? ["sound", sound] : [])]];
  if (heard) messages.push(["/graph/connect", name, "out"]);
  await server.request(...messages);
  model.nodes.set(name, type);
  model.select(name);
}
