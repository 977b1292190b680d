// Opens the built page in the Chromium on the PATH, and runs the binary to compare it with.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const root = new URL("../../../", import.meta.url);
export const PAGE = new URL("target/web/index.html", root).href;

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, "chromium"))
  .find(existsSync);
const browser = await chromium.launch({ executablePath });
after(() => browser.close());

export function sostep(...words) {
  const ran = spawnSync(process.env.SOSTEP ?? fileURLToPath(new URL("target/debug/sostep", root)), words, {
    encoding: "utf8",
  });
  assert.ifError(ran.error);
  return ran.stdout;
}

export const link = (fields) =>
  `${PAGE}#${Object.entries(fields)
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join("&")}`;

/** Every test also holds that the page reports no error and asks for nothing outside itself. */
export async function visit(test, fields, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1366, height: 768 }, ...options });
  const [page, troubles] = [await context.newPage(), []];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on(
    "request",
    (request) => /^(blob:|data:)/.test(request.url()) || request.url().startsWith(PAGE) || troubles.push(request.url()),
  );
  test.after(async () => {
    await context.close();
    assert.deepEqual(troubles, []);
  });
  await page.goto(fields ? link(fields) : PAGE);
  return page;
}

export const shows = (page, id, text) => page.locator(`#${id}`).filter({ hasText: text }).waitFor();

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/** Types a command, and returns what it printed. */
export async function enter(page, command) {
  await page.locator(".cm-editor").waitFor();
  const count = await page.locator("#log > *").count();
  await page.getByLabel("Command", { exact: true }).fill(command);
  await page.keyboard.press("Enter");
  return page.locator("#log > *").nth(count).innerText();
}

export async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  return Buffer.concat(await (await download.createReadStream()).toArray()).toString();
}
