import { fader } from "../controls/fader.js";
import { keyboard } from "../controls/keyboard.js";
import { levelBars, multifader } from "../controls/multifader.js";
import { choice, numberList, soundPicker } from "../controls/pickers.js";
import { picture } from "../controls/picture.js";
import { button, el } from "../dom.js";
import { openDialog } from "../overlays.js";
import { server } from "../server/connection.js";
import { model } from "../server/model.js";
import { readParams } from "../server/params.js";

/** @typedef {import("../server/params.js").Param} Param */

const UPDATES_PER_SECOND = 30;
const RETRY_MS = 1000;

/** @param {Param} param */
function controlFor(param) {
  if (param.readOnly) return param.kind === "list" ? { group: "levels", make: levelBars } : null;
  if (param.kind === "sound") return { group: "singles", make: soundPicker };
  if (param.kind === "choice" || param.kind === "toggle") return { group: "singles", make: choice };
  if (param.anyLength) return { group: "singles", make: numberList };
  return param.kind === "list" ? { group: "lists", make: multifader } : { group: "singles", make: fader };
}

/** @param {string} node @param {Map<string, Param>} params @param {AbortSignal} until */
function controlsOf(node, params, until) {
  const groups = ["levels", "singles", "lists"].map((group) => {
    const controls = [...params.values()].flatMap((param) => {
      const control = controlFor(param);
      return control?.group === group ? [control.make(param, until)] : [];
    });
    return controls.length > 0 && el("div", { class: group }, ...controls);
  });
  const type = model.typeOf(node);
  const remove = () => openDialog(`Remove ${node}?`,
    [el("p", {}, "It fades out, and its settings and connections are gone.")],
    { Remove: () => server.request(["/graph/remove", node]) });
  const heading = el("header", { class: "heading" },
    el("h2", {}, node), el("span", { class: "tag" }, type?.type), el("p", {}, type?.help),
    node !== "out" && button("Remove", remove, { class: "quiet" }));
  const sheet = el("div", { class: "sheet" },
    heading, params.has("playhead") && picture(node, params, until), ...groups);
  return type?.takesNotes ? [sheet, keyboard(node, until)] : [sheet];
}

/** The controls of the selected node, made from its part of the OSCQuery tree. */
export function nodePanel() {
  const panel = el("div", { class: "panel" });
  let showing = new AbortController();
  let shown = "";

  const build = async () => {
    showing.abort();
    const { signal } = (showing = new AbortController());
    const node = model.selected;
    const scrolled = node === shown ? (panel.firstElementChild?.scrollTop ?? 0) : 0;
    shown = node;
    const params = await readParams(node, signal).catch(() => undefined);
    if (signal.aborted) return;
    if (!params) {
      setTimeout(() => signal.aborted || build(), RETRY_MS);
      return;
    }
    panel.dataset.type = model.nodes.get(node);
    panel.replaceChildren(...controlsOf(node, params, signal));
    panel.children[0].scrollTop = scrolled;
    server.subscribe(`/node/${node}`, UPDATES_PER_SECOND, signal);
  };

  model.on("selected", () => {
    if (model.selected !== shown || model.nodes.get(shown) !== panel.dataset.type) build();
  });
  for (const news of ["PATH_CHANGED", "PATH_ADDED"]) {
    server.on(news, (path) => path === `/node/${shown}` && build());
  }
  server.on("state", () => {
    showing.abort();
    shown = "";
  });
  return panel;
}
