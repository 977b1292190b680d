// Lays out what the debugger says of a step.

import { element, line, lines, part, plain } from "./elements";
import type { Derivation, Inference, Pane, Problem, Runs, View } from "./protocol";

/** A tree shrinks to fit, down to this share of its size; after that it scrolls. */
const SMALLEST_TREE = { across: 0.65, down: 0.85 };

export type Press = (command: string) => void;

function pane({ title, lines: text, choices }: Pane, press: Press): HTMLElement {
  const rows = text.map((runs, index) => {
    if (index >= choices) return line(runs);
    // A row that is too long breaks only between its columns.
    const unbroken = runs.map((run, i) => (i % 2 === 0 ? run.replace(/(?<! ) (?! )/g, "\u00a0") : run));
    const button = element("button", "choice", line(unbroken));
    button.onclick = () => press(`choose ${String(index + 1)}`);
    return button;
  });
  const body = element("div", "code scrolls", ...rows);
  Object.assign(body, { tabIndex: 0, role: "group", ariaLabel: title });
  const hint = choices > 1 ? [element("small", "", "click one to choose it")] : [];
  return element("section", "card", element("h2", "", title, ...hint), body);
}

/** At the tree's right edge a rule's name takes no room, so that each bar is centred on the one below. */
function inference(node: Inference, hasSidesAbove: boolean, isAtEdge: boolean): HTMLElement {
  if (node.by.length === 0 && node.from.length === 0) return line(node.is);
  const sides = lines(hasSidesAbove ? node.if : []);
  const premises = node.from.map((premise, i) =>
    inference(premise, hasSidesAbove, isAtEdge && i + 1 === node.from.length + sides.length),
  );
  const label = hasSidesAbove ? node.by : node.by.concat(...node.if.map((side) => ["  ", "", ...side]));
  const above = element("div", "premises", ...premises, ...sides);
  return element(
    "div",
    "inference",
    above,
    line(label, isAtEdge ? "label at-edge" : "label"),
    line(node.is, "conclusion"),
  );
}

function showDerivation(derivation: Derivation | null, step: number): void {
  const box = part("derivation");
  part("derivation-title").textContent = derivation ? `Derivation of step ${step.toLocaleString("en")}` : "Derivation";
  if (!derivation) {
    const hint =
      step === 0
        ? "Press Step. The rules that derive each transition are drawn here."
        : "This machine's steps have no derivation.";
    box.replaceChildren(element("p", "hint", hint));
    return;
  }
  const tree = inference(derivation.tree, derivation.above, true);
  const drawing = element("div", "drawing", tree, element("div", "legend", ...lines(derivation.legend)));
  box.replaceChildren(drawing);
  const letter = parseFloat(getComputedStyle(drawing).fontSize);
  drawing.style.paddingRight = `${String((drawing.scrollWidth - drawing.offsetWidth) / letter)}em`;
  const height = innerWidth > 820 ? (0.94 * box.clientHeight) / drawing.offsetHeight : 1;
  const width = (0.94 * box.clientWidth) / drawing.offsetWidth;
  const size = Math.min(1.1, Math.max(SMALLEST_TREE.across, width), Math.max(SMALLEST_TREE.down, height));
  drawing.style.fontSize = `${String(size)}em`;
}

export function showView(view: View, press: Press): void {
  const [panes, sequence] = [part("panes"), part("sequence")];
  const hadFocus = panes.contains(document.activeElement);
  panes.replaceChildren(...view.panes.map((one) => pane(one, press)));
  if (hadFocus) (panes.querySelector("button") ?? part("step")).focus({ preventScroll: true });

  const rows = view.sequence.map(({ step, lines: text }) => {
    const row = element("div", "step", ...lines(text));
    row.onclick = () => {
      if (step !== view.step && getSelection()?.isCollapsed) press(`goto ${String(step)}`);
    };
    return row;
  });
  const isCut = (view.sequence[0]?.step ?? 0) > 0;
  sequence.replaceChildren(...(isCut ? [line(["    ⋮", "f"])] : []), ...rows);
  part("sequence-title").textContent = view.is_term ? "Reduction sequence" : "Computation sequence";
  showDerivation(view.derivation, view.step);
  // A configuration that is taller than its pane is shown from its start.
  sequence.scrollTop = sequence.scrollHeight - Math.max(sequence.clientHeight, rows.at(-1)?.offsetHeight ?? 0);
}

/** For a screen reader. */
export function announce(view: View): void {
  part("announcement").textContent = `Step ${plain(view.sequence.at(-1)?.lines ?? []).trim()}`;
}

const prose = (text: string): (HTMLElement | string)[] =>
  text.split(/`([^`]+)`/).map((piece, i) => (i % 2 === 1 ? element("code", "code", piece) : piece));

/** Under the editor: what is wrong with the text, and anything else that keeps it from running. */
export function showProblems(problems: Problem[], others: Runs[]): void {
  const told = problems.map(({ is_error, from: [number], message, help }) => {
    const lead = element(
      "strong",
      is_error ? "e" : "w",
      `${is_error ? "Error" : "Warning"} on line ${String(number)}: `,
    );
    return element(
      "p",
      "",
      lead,
      ...prose(message),
      ...(help === null ? [] : [element("div", "f", ...prose(`Help: ${help}`))]),
    );
  });
  replaceIfOther(part("problems"), [...told, ...others.map((runs) => line(runs, "code"))]);
}

/** A screen reader would read out the same text again. */
export function replaceIfOther(box: HTMLElement, children: HTMLElement[]): void {
  if (box.textContent !== children.map((child) => child.textContent).join("")) box.replaceChildren(...children);
}
