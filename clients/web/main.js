import { button, el, field } from "./dom.js";
import { toast, toasts } from "./overlays.js";
import { server } from "./server/connection.js";
import { model } from "./server/model.js";
import { graphView } from "./views/graph_view.js";
import { healthView } from "./views/health_view.js";
import { nodeList } from "./views/node_list.js";
import { nodePanel } from "./views/node_panel.js";
import { scenesView } from "./views/scenes_view.js";
import { soundsView } from "./views/sounds_view.js";
import { topBar } from "./views/top_bar.js";

const showControls = () => show("Controls");
const views = {
  Controls: el("div", { class: "controls" }, nodeList(), nodePanel()),
  Graph: graphView(showControls),
  Sounds: soundsView(() => show("Sounds"), showControls),
  Scenes: scenesView(),
  Server: healthView(),
};
const tabs = Object.keys(views).map((name) => button(name, () => show(name), { role: "tab" }));

/** @param {string} chosen */
function show(chosen) {
  Object.entries(views).forEach(([name, view], at) => {
    view.hidden = name !== chosen;
    tabs[at].setAttribute("aria-selected", `${name === chosen}`);
  });
}

function lockScreen() {
  const password = el("input", { type: "password", required: true, autocomplete: "current-password" });
  const problem = el("p", { class: "problem", role: "alert" });
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    server.unlock(password.value);
  };
  server.on("state", (_state, detail) => (problem.textContent = detail));
  return el("form", { class: "lock", submit }, el("h2", {}, "This server has a password"),
    field("Password", password), problem, el("button", { class: "primary" }, "Unlock"));
}

document.body.append(topBar(), el("div", { class: "tabs", role: "tablist" }, ...tabs),
  el("main", {}, ...Object.values(views)), lockScreen(), toasts);
showControls();

server.on("state", (state) => (document.body.dataset.state = state));
server.on("refused", (text) => toast(text));
server.on("/server/notice", (kind, text) => toast(text, kind === "recovered" ? "good" : "bad"));
model.on("name", () => (document.title = model.name));
server.open();
