import { chromium } from "playwright-core";

import { given } from "./peer.js";

/** A tablet's worth of headless Chromium, with the page open. `faults` gathers what it throws. */
export async function openPage() {
  const browser = await chromium.launch({
    executablePath: given.chromium,
    chromiumSandbox: process.getuid?.() !== 0,
    args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const page = await browser.newPage({ viewport: { width: 1180, height: 820 }, hasTouch: true });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
  page.setDefaultTimeout(40000);
  return { browser, page, faults, url: `http://127.0.0.1:${given.httpPort}/` };
}
