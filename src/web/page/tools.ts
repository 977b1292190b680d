// The tabs at the bottom: the prompt, marking an answer, and the exports.

import { keep, recall } from "./address";
import { byId, element, line, lines, part } from "./elements";
import type { Download, Request, Runs } from "./protocol";

export type Ask = (request: Request) => void;

const MOST_ENTRIES = 100;

const FORMATS = {
  tex: "LaTeX",
  typ: "Typst",
  md: "Markdown",
  html: "HTML",
  txt: "Text",
  json: "JSON",
  csv: "CSV",
  dot: "DOT",
  session: "Session",
};
type Extension = keyof typeof FORMATS;
const PAPER: Extension[] = ["tex", "typ", "md"];

/** `@` is the extension. */
const EXPORTS: [title: string, command: string, formats: Extension[]][] = [
  ["The whole sequence", "export sequence.@", [...PAPER, "html", "txt", "json"]],
  ["A worksheet, with blanks for the states", "export worksheet.@ blank states", [...PAPER, "html", "txt"]],
  ["The derivation of this step", "export derivation.@ why", [...PAPER, "txt", "json"]],
  ["The big-step or typing tree", "export tree.@ tree", [...PAPER, "txt", "json"]],
  ["The trace table", "export table.@ table", [...PAPER, "html", "csv", "txt"]],
  ["The graph of all choices", "export graph.@ explore", ["html", "dot"]],
  ["This session, to replay", "save lecture.@", ["session"]],
];

export function download({ name, text }: Download): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** What is typed into the field survives a reload. */
function remembered(id: string): HTMLTextAreaElement {
  const field = byId(id, HTMLTextAreaElement);
  field.value = recall(id) ?? "";
  field.addEventListener("input", () => keep(id, field.value));
  return field;
}

export function connectTabs(): void {
  const tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]")];
  tabs.forEach((tab, index) => {
    tab.onclick = () => {
      for (const other of tabs) {
        Object.assign(other, { ariaSelected: String(other === tab), tabIndex: other === tab ? 0 : -1 });
        part(other.getAttribute("aria-controls") ?? "").hidden = other !== tab;
      }
    };
    tab.onkeydown = ({ key }) => {
      const next =
        key === "ArrowLeft" ? tabs.at(index - 1) : key === "ArrowRight" ? tabs[(index + 1) % tabs.length] : null;
      next?.click();
      next?.focus();
    };
  });
}

export class Prompt {
  private readonly field = remembered("command");
  private readonly log = part("log");
  private readonly sign = part("prompt-sign");
  private readonly earlier: string[] = [];
  private recalled = 0;

  constructor(ask: Ask) {
    this.field.onkeydown = (event) => {
      const isOneLine = !this.field.value.includes("\n");
      if (event.key === "Enter" && !event.shiftKey && !event.isComposing) this.submit(ask);
      else if (event.key === "ArrowUp" && isOneLine) this.recall(-1);
      else if (event.key === "ArrowDown" && isOneLine) this.recall(1);
      else return;
      event.preventDefault();
    };
    part("clear").onclick = () => {
      this.log.replaceChildren();
      part("clear").hidden = true;
      this.field.focus();
    };
  }

  /** A long output is shown from its start. */
  print(typed: string, output: Runs[]): void {
    const echo = line([`${this.sign.textContent} `, "r", typed, ""]);
    const entry = element("div", "", echo, ...lines(output));
    this.log.append(entry);
    if (this.log.children.length > MOST_ENTRIES) this.log.firstElementChild?.remove();
    part("clear").hidden = false;
    this.log.scrollTop = this.log.scrollHeight - Math.max(this.log.clientHeight, entry.offsetHeight);
  }

  /** A `read` that needs a number takes the user here. */
  show(prompt: string): void {
    if (prompt === "read" && this.sign.textContent !== "read>") {
      part("prompt-tab").click();
      this.field.focus();
      this.field.scrollIntoView({ block: "nearest" });
    }
    this.sign.textContent = `${prompt}>`;
  }

  private submit(ask: Ask): void {
    const text = this.field.value;
    if (text.trim() !== "") this.earlier.push(text);
    [this.recalled, this.field.value] = [this.earlier.length, ""];
    keep("command", "");
    ask({ kind: "enter", text });
  }

  private recall(by: number): void {
    this.recalled = Math.max(0, Math.min(this.earlier.length, this.recalled + by));
    this.field.value = this.earlier[this.recalled] ?? "";
  }
}

export function connectMarking(ask: Ask): void {
  const answer = remembered("answer");
  const isChecked = (id: string): boolean => byId(id, HTMLInputElement).checked;
  part("mark").onclick = () => {
    ask({
      kind: "mark",
      text: answer.value,
      task: isChecked("of-editor") ? "editor" : "own",
      steps: isChecked("big-step") ? "big" : "small",
    });
  };
}

export function offerExports(isTerm: boolean): void {
  for (const option of byId("content", HTMLSelectElement).options)
    option.disabled = isTerm && / (table|explore)$/.test(option.value);
}

export function connectExports(ask: Ask): void {
  const [content, format] = [byId("content", HTMLSelectElement), byId("format", HTMLSelectElement)];
  content.append(...EXPORTS.map(([title, command]) => new Option(title, command)));
  const offerFormats = (): void => {
    const [wanted, extensions] = [format.value, EXPORTS[content.selectedIndex]?.[2] ?? []];
    format.replaceChildren(...extensions.map((own) => new Option(FORMATS[own], own, false, own === wanted)));
  };
  content.onchange = offerFormats;
  offerFormats();
  part("download").onclick = () => ask({ kind: "export", command: content.value.replace("@", format.value) });
}
