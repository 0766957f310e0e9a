// Plays the control surface in Chromium, as a user would, and checks the server over OSC.
import assert from "node:assert/strict";

import { openPage } from "./browser.js";
import { Peer, given, tellHarness, until } from "./peer.js";

const { browser, page, faults, url } = await openPage();
const other = await Peer.udp();
const touchscreen = await page.context().newCDPSession(page);

const press = (name) => page.getByRole("button", { name, exact: true }).last().click();
const showTab = (name) => page.getByRole("tab", { name }).click();
const slider = (name) => page.getByRole("slider", { name, exact: true });
const shows = (name, value) => slider(name).and(page.locator(`[aria-valuenow="${value}"]`)).waitFor();
const selectNode = (name) => page.locator(".nodes .node", { hasText: name }).click();
const touch = (type, ...touchPoints) => touchscreen.send("Input.dispatchTouchEvent", { type, touchPoints });
const near = (value, wanted, margin) => Math.abs(value - wanted) < margin;
const inGraph = async (line) => (await other.list("/graph/list")).includes(line);

async function pointIn(locator, x = 0.5, y = 0.5) {
  const box = await until(() => locator.evaluate((element) => {
    element.scrollIntoView({ block: "nearest" });
    return element.clientWidth > 0 && element.getBoundingClientRect().toJSON();
  }));
  return { x: box.x + x * box.width, y: box.y + y * box.height };
}

/** Leaves the finger down. */
async function slide(from, to) {
  await touch("touchStart", from);
  await touch("touchMove", { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 });
  await touch("touchMove", to);
}

const steps = {
  async "asks for the password"() {
    await page.goto(url);
    await page.getByLabel("Password").fill("guess");
    await press("Unlock");
    await page.getByText("wrong password").waitFor();
    await page.getByLabel("Password").fill(given.password);
    await press("Unlock");
    await shows("transpose", 0);
    other.send("/auth", given.password);
  },

  async "a finger moves a fader by as far as it slides"() {
    await slide(await pointIn(slider("transpose"), 0.2), await pointIn(slider("transpose"), 0.45));
    await until(async () => near(await other.read("/node/lead/transpose"), 24, 1));
    await touch("touchEnd");
  },

  async "shows another client's change"() {
    other.send("/node/lead/transpose", -5);
    await shows("transpose", -5);
  },

  async "draws the partials, and scrubs"() {
    await page.waitForFunction(() => {
      const canvas = document.querySelector(".picture canvas");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((value, at) => at % 4 === 3 && value > 200).length > 1000;
    });
    const picture = page.locator(".picture");
    await slide(await pointIn(picture, 0.3), await pointIn(picture, 0.7));
    await until(async () => (await other.read("/node/lead/speed")) === 0);
    await until(async () => near(await other.read("/node/lead/playhead"), 0.7, 0.005));
    await touch("touchEnd");
    await until(async () => (await other.read("/node/lead/speed")) === 0.5);
  },

  async "two fingers hold two notes"() {
    const voices = async () => {
      const status = await other.read("/server/status");
      return status[status.indexOf("voices") + 1];
    };
    const key = async (pitch) =>
      ({ ...(await pointIn(page.locator(`[data-pitch="${pitch}"]`), 0.5, 0.8)), id: pitch });
    await touch("touchStart", await key(60), await key(63));
    await until(async () => (await voices()) === 3);
    await touch("touchEnd");
    await until(async () => (await voices()) === 1);
  },

  async "adds and connects a node, whose name stays text"() {
    const name = "<img\u00a0src=x>\"'";
    await showTab("Graph");
    await press("Add node");
    await page.locator("input[value=dwt_eq]").check();
    await page.getByLabel("Name", { exact: true }).fill(name);
    await press("Add");
    await until(() => inGraph(`connection ${name} out 1`));
    const card = page.locator(".spot", { hasText: "<img" });
    await card.waitFor();
    await slide(await pointIn(page.locator(".spot[data-node=lead] .plug")), await pointIn(card));
    await touch("touchEnd");
    await until(() => inGraph(`connection lead ${name} 1`));
    assert.equal(await page.locator("main img").count(), 0);

    await card.locator(".node").click();
    const gains = page.getByRole("region", { name: "gains" }).locator(".bars");
    await slide(await pointIn(gains, 0.01, 0.5), await pointIn(gains, 0.35, 0.5));
    await touch("touchEnd");
    await until(async () =>
      (await other.read(`/node/${name}/gains`)).every((gain, at) => near(gain, at < 4 ? 2 : 1, 0.2)));
    await page.waitForFunction(() => [...document.querySelectorAll(".bars.levels i")]
      .some((bar) => bar.style.getPropertyValue("--share") > 0.2));
  },

  async "wires a modulator to a parameter, and takes the wire away"() {
    other.send("/graph/add", "wobble", "lfo");
    await showTab("Graph");
    const plug = await pointIn(page.locator(".spot[data-node=wobble] .plug"));
    await slide(plug, await pointIn(page.locator(".spot[data-node=lead]")));
    await touch("touchEnd");
    await page.getByLabel("Into").selectOption("lead/tilt");
    await page.getByLabel("Amount").fill("0.25");
    await page.getByRole("dialog").getByRole("button", { name: "Connect" }).click();
    await until(() => inGraph("connection wobble lead/tilt 0.25"));
    await press("wobble → lead/tilt");
    await press("Disconnect");
    await until(async () => !(await inGraph("connection wobble lead/tilt 0.25")));
  },

  async "says why a file is refused"() {
    await showTab("Sounds");
    for (const [bytes, cause] of [[100, "notes.txt"], [2 << 20, "at most 1 MiB"]]) {
      const file = { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.alloc(bytes, "a") };
      await page.locator("input[type=file]").setInputFiles(file);
      await page.locator(".toasts .bad", { hasText: cause }).click();
    }
  },

  async "saves and loads a scene"() {
    await showTab("Scenes");
    await page.getByLabel("Scene name").fill("first");
    await press("Save");
    await page.getByRole("button", { name: "first" }).waitFor();
    other.send("/node/lead/transpose", 3);
    await press("0 s");
    await press("first");
    await until(async () => (await other.read("/node/lead/transpose")) === -5);
  },

  async "uploads, analyses and plays a dropped sound"() {
    other.send("/graph/clear");
    const at = { x: 400, y: 400, data: { items: [], files: [given.sound], dragOperationsMask: 1 } };
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await touchscreen.send("Input.dispatchDragEvent", { type, ...at });
    }
    await page.locator("li", { hasText: "my_tone_ats" }).getByRole("button", { name: "Play" }).click();
    await page.getByRole("group", { name: "loop" }).getByRole("button", { name: "pingpong" }).click();
    await until(async () => near(await other.read("/node/out/level"), given.amplitude, 0.03));
  },

  async "listens to it"() {
    await page.evaluate(() => {
      const connect = AudioNode.prototype.connect;
      AudioBufferSourceNode.prototype.connect = function (target) {
        window.analyser ??= new AnalyserNode(this.context, { fftSize: 8192 });
        connect.call(this, window.analyser);
        return connect.call(this, target);
      };
    });
    await press("Listen");
    await page.waitForFunction((pitchHz) => {
      const bins = new Float32Array(4096);
      window.analyser?.getFloatFrequencyData(bins);
      const loudest = Math.max(...bins);
      return loudest > -40 && Math.abs((bins.indexOf(loudest) * 48000) / 8192 - pitchHz) < 6;
    }, given.pitchHz);
    await press("Listen");
  },

  async "survives a restart of the daemon"() {
    await tellHarness("stop");
    await page.getByText("reconnecting").waitFor();
    await tellHarness("start");
    await selectNode("lead");
    other.send("/auth", given.password);
    other.send("/node/lead/transpose", 9);
    await shows("transpose", 9);
    await page.locator(".vitals .meter").evaluate((bar) => bar.style.removeProperty("--share"));
    await page.waitForFunction(() =>
      document.querySelector(".vitals .meter").style.getPropertyValue("--share") > 0.3);
    await slider("transpose").dblclick();
    await until(async () => (await other.read("/node/lead/transpose")) === 0);
  },

  async "panics, and undoes that"() {
    await press("Panic");
    await until(async () => (await other.read("/node/lead/play")) === 0);
    await showTab("Server");
    await press("Undo panic");
    await until(async () => (await other.read("/node/lead/play")) === 1);
  },

  async "fits a phone"() {
    await page.setViewportSize({ width: 360, height: 740 });
    for (const tab of ["Graph", "Sounds", "Scenes", "Server", "Controls"]) {
      await showTab(tab);
      const wide = await page.evaluate(() => [...document.querySelectorAll("body, .top, .sheet")]
        .filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.className));
      assert.deepEqual(wide, [], tab);
    }
  },
};

try {
  for (const [name, step] of Object.entries(steps)) {
    console.log(`${process.uptime().toFixed(1)} s: ${name}`);
    await step();
    assert.deepEqual(faults, []);
  }
} finally {
  other.port.close();
  await browser.close();
}
