import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import axe from "axe-core";
import { PAGE, downloaded, enter, press, shows, sostep, visit } from "./driver.js";

const FACTORIAL = "y := 1;\nwhile x <> 1 do\n  y := y * x;\n  x := x - 1\nod";
const factorial = { program: FACTORIAL, start: "x=3" };

test("every example steps as in the binary, under two rule sets", async (t) => {
  const page = await visit(t);
  await shows(page, "counter", "step 0 of 12");
  const names = await page.locator("#example option:not([hidden])").evaluateAll((all) => all.map((one) => one.value));
  assert.ok(names.length > 10);
  for (const course of ["vienna", "leroy"]) {
    for (const name of names) {
      await page.selectOption("#example", "factorial");
      await page.selectOption("#course", course);
      await page.selectOption("#example", name);
      await enter(page, "step 3");
      const start = (await page.inputValue("#start")).split(" ").filter(Boolean);
      const flags = ["--course", course, "--set", `strategy=${await page.inputValue("#strategy")}`];
      const exported = await downloaded(page, () => enter(page, "export run.json 0..300"));
      assert.equal(exported, sostep("trace", name, ...start, ...flags, "--to", "300", "--format", "json"), name);
      await press(page, "Clear");
    }
  }
});

test("buttons, keys, the slider and the margin move through the run", async (t) => {
  const page = await visit(t, factorial);
  await press(page, "Step");
  await shows(page, "panes", "y ↦ 1 (was unset)");
  await shows(page, "derivation", "comp2");
  await page.keyboard.press("ArrowRight");
  await shows(page, "counter", "step 2 of 12");
  await press(page, "Back");
  await shows(page, "counter", "step 1 of");
  await page.locator(".cm-gutterElement").getByText("4", { exact: true }).click();
  await press(page, "Continue");
  await shows(page, "counter", "step 4 of");
  await shows(page, "editor .a", "x := x - 1");
  await page.getByRole("slider").fill("12");
  await shows(page, "status", "Terminated after 12 steps");
  await press(page, "Restart");
  await shows(page, "counter", "step 0 of");
});

test("a reload comes back to the same step, with its choices, edits and stops", async (t) => {
  const page = await visit(t, {
    program: "(x := 1 or x := 2); y := x; (z := y or z := y + 5); skip",
    step: 0,
    course: "leroy",
  });
  for (const command of ["choose 2", "step 3", "set y = 10", "step", "choose 2", "watch z", "step"])
    await enter(page, command);
  await shows(page, "panes", "z ↦ 15");
  const shown = () => Promise.all([page.innerText("#left"), page.innerText("#run")]);
  const before = await shown();
  await page.reload();
  await shows(page, "panes", "z ↦ 15");
  assert.deepEqual(await shown(), before);
});

test("what was typed survives, and its mistakes are shown in place", async (t) => {
  const page = await visit(t, factorial);
  await page.getByRole("textbox", { name: "Program" }).fill("x := 1 +;\ny := 2");
  await shows(page, "problems", "Error on line 1");
  await page.reload();
  await shows(page, "problems", "Error on line 1");
  assert.ok(await page.getByRole("button", { name: "Step", exact: true }).isDisabled());
  await page.goto("about:blank");
  await page.goto(PAGE);
  await shows(page, "editor", "x := 1 +;");
  await page.locator(".cm-lintRange-error, .cm-lintPoint-error").waitFor({ state: "attached" });
});

test("an example takes neither the user's program nor the stepping keys", async (t) => {
  const page = await visit(t);
  await enter(page, "homework := 1; z := 2");
  await page.selectOption("#course", "leroy");
  await shows(page, "counter", "step 0 of 3");
  await page.selectOption("#example", "gcd-bug");
  await page.fill("#start", "a=4 b=2");
  await page.press("#example", "ArrowRight");
  await shows(page, "counter", "step 1 of");
  await page.goto("about:blank");
  await page.goto(PAGE);
  await shows(page, "editor", "homework");
  await shows(page, "counter", "step 0 of 3");
});

test("stops move with their lines", async (t) => {
  const page = await visit(t, { ...factorial, break: 3, stop: "break 4 if x = 2" });
  await page.getByRole("textbox", { name: "Program" }).press("Enter");
  await shows(page, "panes", /line 4.*line 5, if x = 2/);
});

test("a stored link opens at its step", async (t) => {
  const page = await visit(t);
  await page.goto(PAGE + readFileSync(new URL("../../../tests/formats/link.txt", import.meta.url), "utf8").trim());
  await shows(page, "panes", "z ↦ -4");
  await shows(page, "panes", "z changes");
});

test("text from a link stays text", async (t) => {
  const markup = "</script><img src=x onerror=alert(1)>";
  const page = await visit(t, { program: `// ${markup}\nx := 1`, course: markup, [markup]: 1, stop: "save a.session" });
  await shows(page, "status", markup);
  await shows(page, "editor", markup);
  assert.equal(await page.locator("img[src]").count(), 0);
});

test("a plus sign in a link is read as its encoder meant it", async (t) => {
  const page = await visit(t);
  for (const [program, value] of [
    ["x:=1+2", 3],
    ["x+%3A%3D+1+%2B+3", 4],
    ["x%20:=%201%20+%204", 5],
  ]) {
    await page.goto(`${PAGE}#program=${program}&step=1`);
    await shows(page, "panes", `x ↦ ${value}`);
  }
});

test("Stop ends a long run at the step that it has reached, and the limits hold", async (t) => {
  const page = await visit(t, { program: "while x < 10 ^ 15 do x := x + 1 od", start: "x=0", "max-steps": 0 });
  await press(page, "Continue");
  await shows(page, "counter", "At step");
  await press(page, "Stop");
  await shows(page, "status", "Interrupted at step");
  assert.match(await enter(page, "print x > 1000"), /true/);
  await enter(page, "option max-steps 1000");
  assert.match(await enter(page, "continue"), /step limit/);
  await enter(page, "x := 9 ^ 9 ^ 9 ^ 9; skip");
  assert.match(await enter(page, "continue"), /1,000,000 digits/);
});

test("work that does not notice Stop is given up, and the place is kept", async (t) => {
  const page = await visit(t, { program: "while x < 10 ^ 15 do x := x + 1 od", start: "x=0", "max-steps": 0, step: 7 });
  await page.evaluate(() => {
    const send = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (message) {
      if (message.kind !== "stop") send.call(this, message);
    };
  });
  await shows(page, "counter", "step 7 of");
  await press(page, "Continue");
  await shows(page, "counter", "At step");
  await press(page, "Stop");
  await shows(page, "status", "could not be interrupted");
  await press(page, "Step");
  await shows(page, "counter", "step 8 of");
});

test("deep nesting ends in a message, and the page goes on", async (t) => {
  const page = await visit(t, { program: `x := ${"(".repeat(5000)}1${")".repeat(5000)}` });
  await shows(page, "problems", /nest/);
  await page.selectOption("#example", "factorial");
  await shows(page, "counter", "step 0 of 12");
});

test("terms step, and verify can only refute", async (t) => {
  const page = await visit(t, { program: "h x = x + x\nh (2 * 3)" });
  await press(page, "Continue");
  await shows(page, "sequence .step:last-child", "12");
  await enter(page, "{ x >= 0 } y := x - 1 { y >= 0 }");
  assert.match(await enter(page, "verify"), /no solver here[\s\S]*Refuted/);
});

test("an answer is marked, and a handout is the binary's", async (t) => {
  const page = await visit(t, { program: "x := 1; y := 2" });
  await page.getByRole("tab", { name: "Mark an answer" }).click();
  for (const [y, verdict] of [
    [2, "answer: correct"],
    [3, "wrong at step 2"],
  ]) {
    await page.fill("#answer", `<x := 1; y := 2, {}> => <y := 2, {x -> 1}> => {x -> 1, y -> ${y}}`);
    await press(page, "Mark");
    await shows(page, "marks", verdict);
  }
  await page.getByRole("tab", { name: "Export" }).click();
  assert.equal(
    await downloaded(page, () => press(page, "Download")),
    sostep("trace", "-e", "x := 1; y := 2", "--format", "latex"),
  );
});

test("a lecturer's course file travels in the link", async (t) => {
  const page = await visit(t, factorial);
  await shows(page, "counter", "step 0 of 12");
  await page.setInputFiles("#file", {
    name: "own.toml",
    mimeType: "text/plain",
    buffer: Buffer.from(sostep("courses", "plotkin")),
  });
  const { steps } = JSON.parse(sostep("run", "factorial", "x=3", "--course", "plotkin", "--format", "json"));
  await shows(page, "counter", `step 0 of ${steps}`);
  await page.reload();
  await shows(page, "counter", `step 0 of ${steps}`);
});

for (const [colorScheme, width, height] of [
  ["light", 1366, 768],
  ["dark", 1920, 1080],
  ["light", 360, 740],
]) {
  test(`the ${colorScheme} page passes axe and fits a width of ${width}`, async (t) => {
    const page = await visit(t, { ...factorial, step: 4 }, { colorScheme, viewport: { width, height } });
    await enter(page, "help");
    const { violations } = await page.evaluate(`${axe.source}; axe.run()`);
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      [],
    );
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  });
}
