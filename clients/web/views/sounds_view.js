import { segments } from "../controls/pickers.js";
import { button, el } from "../dom.js";
import { complain, openDialog, toast } from "../overlays.js";
import { server } from "../server/connection.js";
import { addNode, freshName, model } from "../server/model.js";
import { pairs } from "../server/osc.js";
import { brief } from "../server/params.js";
import { upload } from "../server/upload.js";

const MODEL_TYPES = ["ats", "cwt", "hbwt"];

/** @param {string} source @param {string} type */
async function analyse(source, type) {
  const name = freshName(`${source}_${type}`, model.sounds);
  await server.request(["/sound/analyze", name, source, type]);
  toast(`${name} is ready to play.`, "good");
}

/** @param {string} name */
async function factsOf(name) {
  const [[, ...facts]] = await server.request(["/sound/info", name]);
  return pairs(facts);
}

/** @param {Record<string, string | number>} facts */
function describe({ duration, pitch, partials, harmonics }) {
  return [`${brief(+duration)} s`, pitch && `${brief(+pitch)} Hz`, partials && `${partials} partials`,
    harmonics && `${harmonics} harmonics`].filter(Boolean).join(" · ");
}

/** @param {string} name @param {string} type @param {() => void} showControls @param {AbortSignal} until */
function soundRow(name, type, showControls, until) {
  const player = type === "audio" ? "sample" : type;
  const ready = type !== "pending" && type !== "missing";
  const detail = el("small");
  if (ready) factsOf(name).then((facts) => (detail.textContent = describe(facts)), () => {});
  if (type === "pending") {
    const bar = detail.appendChild(el("progress"));
    server.on("/progress", (subject, share) => subject === name && (bar.value = share), until);
  }
  const play = () => addNode(freshName(name, model.nodes), player, name, true).then(showControls, complain);
  const free = () => openDialog(`Free ${name}?`,
    [el("p", {}, "Its players fall silent. Its file stays; a model that has none is gone.")],
    { Free: () => server.request(["/sound/free", name]) });
  const analyses = type !== "audio" ? [] : MODEL_TYPES.map((kind) =>
    button(`→ ${kind}`, () => analyse(name, kind).catch(complain), { title: `Analyse as ${kind}` }));
  return el("li", { "data-type": player },
    el("span", { class: "tag" }, type), el("div", { class: "what" }, el("strong", {}, name), detail),
    el("div", { class: "row" }, ...analyses, ready && button("Play", play, { class: "primary" }),
      button("Free", free, { class: "quiet" })));
}

/** @param {() => void} showSounds @param {() => void} showControls */
export function soundsView(showSounds, showControls) {
  let analysis = MODEL_TYPES[0];
  const choices = segments([...MODEL_TYPES, "none"], (name) => choices.show((analysis = name)));
  choices.show(analysis);
  const uploads = el("ul", { class: "list" });
  const list = el("ul", { class: "list", "aria-label": "Sounds" });
  const builtins = el("div", { class: "row" });

  /** @param {File} file */
  const bringIn = async (file) => {
    const bar = el("progress");
    const row = uploads.appendChild(el("li", {}, el("span", { class: "tag" }, "upload"),
      el("div", { class: "what" }, el("strong", {}, file.name), bar)));
    const path = await upload(file, (share) => (bar.value = share)).finally(() => row.remove());
    const name = freshName(file.name.replace(/\.[^.]*$/, ""), model.sounds);
    await server.request(["/sound/load", name, path]);
    if (analysis !== "none" && (await factsOf(name)).type === "audio") await analyse(name, analysis);
  };
  // One at a time, so that each answer is matched with its own file.
  let queue = Promise.resolve();
  /** @param {FileList | null | undefined} files */
  const take = (files) => {
    for (const file of files ?? []) {
      showSounds();
      queue = queue.then(() => bringIn(file)).catch(complain);
    }
  };
  const picker = el("input", { type: "file", multiple: true });
  picker.addEventListener("change", () => {
    take(picker.files);
    picker.value = "";
  });
  for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    window.addEventListener(name, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", name === "dragover");
      if (name === "drop") take(event.dataTransfer?.files);
    });
  }

  let showing = new AbortController();
  model.on("sounds", () => {
    showing.abort();
    showing = new AbortController();
    list.replaceChildren(...[...model.sounds].map(([name, type]) =>
      soundRow(name, type, showControls, showing.signal)));
    const absent = model.builtins.filter((name) => !model.sounds.has(name));
    builtins.replaceChildren(absent.length > 0 ? "Built in:" : "", ...absent.map((name) =>
      button(`+ ${name}`, () => server.send(["/sound/load", name, `builtin:${name}`]))));
  });

  return el("div", { class: "sheet" },
    el("header", { class: "heading" }, el("h2", {}, "Sounds"), el("p"),
      el("div", { class: "picker" }, el("span", {}, "analyse as"), choices.element)),
    el("label", { class: "drop" }, picker, el("strong", {}, "Drop a sound here, or tap to choose one"),
      el("small", {}, "A recording, or an .ats, .cwt or .hbwt model")),
    uploads, list, builtins);
}
