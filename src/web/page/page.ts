// Keeps the editor, the panes and the address at the place where the debugger is.

import { AddressBar, changed, decoded, encoded, keep, recall, valueOf } from "./address";
import { Debugger, type Listener } from "./debugger";
import { Editor } from "./editor";
import { byId, columns, lines, part } from "./elements";
import { Header } from "./menus";
import { Moves } from "./moves";
import { announce, replaceIfOther, showProblems, showView } from "./panes";
import type { Marks, Menus, Pairs, Reply, Request, Runs, Widths } from "./protocol";
import { Prompt, connectExports, connectMarking, download, offerExports } from "./tools";

/** A pause in typing, after which the program is read. */
const PAUSE = 250;

/** What belongs to one run, and not to the next. */
const OF_A_RUN = { step: null, edit: null, choose: null };

const isCourse = ([name]: Pairs[number]): boolean => name === "course" || name === "course-file";

const breakpointsOf = (address: Pairs): number[] =>
  (valueOf(address, "break") ?? "")
    .split(",")
    .map(Number)
    .filter((line) => Number.isInteger(line) && line >= 1);

export class Page implements Listener {
  private readonly bar = new AddressBar();
  private readonly start = byId("start", HTMLInputElement);
  private readonly isAboutEditor = byId("of-editor", HTMLInputElement);
  private readonly editor: Editor;
  private readonly debugger: Debugger;
  private readonly moves: Moves;
  private readonly prompt: Prompt;
  private header: Header | null = null;
  private place = this.bar.first();
  private marks: Marks = { tokens: [], problems: [] };
  private hasNewMarks = false;
  private typing: number | null = null;

  constructor(worker: string, code: Uint8Array<ArrayBuffer>) {
    this.debugger = new Debugger(worker, code, this);
    this.editor = new Editor(part("editor"), {
      typed: (moved) => this.edited(moved),
      toggle: (line) => this.ask({ kind: "toggle-breakpoint", line }),
      leave: () => part("step").focus(),
    });
    this.moves = new Moves(this.press, () => this.debugger.stop());
    this.prompt = new Prompt(this.ask);
    connectMarking(this.ask);
    connectExports(this.ask);
    this.start.oninput = () => this.typed({ start: this.start.value });
    this.start.onkeydown = ({ key }) => {
      if (key === "Enter") setTimeout(() => part("step").focus());
    };
    this.bar.onChange((address) => this.open(address));
    this.isAboutEditor.checked = valueOf(this.place, "program") !== undefined;
    if (this.isAboutEditor.checked) this.open(this.place);
  }

  ready(menus: Menus): void {
    if (this.header) return;
    this.header = new Header(menus, {
      address: () => this.place,
      ask: (request) => {
        this.bar.leave();
        this.ask(request);
      },
      example: (example) => {
        this.bar.leave();
        this.isAboutEditor.checked = true;
        this.open([...example, ...this.place.filter(isCourse)]);
      },
      option: (name, value) =>
        this.open(
          changed(this.place, { ...OF_A_RUN, ...(name === "course" && { "course-file": null }), [name]: value }),
        ),
    });
    // A link may name only a course.
    if (valueOf(this.place, "program") === undefined) {
      this.fill([...(menus.examples[0]?.address ?? []), ...this.place]);
      this.debugger.askFirst({ kind: "open", address: this.place });
    }
    new ResizeObserver(() => {
      if (this.debugger.isIdle) this.debugger.ask({ kind: "redraw" });
    }).observe(part("why"));
  }

  widths(): Widths {
    const sequence = part("sequence");
    return { run: columns(sequence), side: columns(part("program"), sequence) };
  }

  address(): Pairs {
    return this.place;
  }

  progress(text: string | null): void {
    this.moves.showProgress(text);
  }

  failed(reason: string): void {
    showProblems([], [[`sostep cannot run in this browser: ${reason}`, "e"]]);
  }

  reply(reply: Reply, request: Request, trouble: string | null): void {
    const { view, output } = reply;
    if (request.kind === "enter") this.prompt.print(request.text, output);
    if (request.kind === "mark") part("marks").replaceChildren(...lines(output));
    if (request.kind === "export") part("exported").replaceChildren(...lines(output));
    reply.downloads.forEach(download);
    this.prompt.show(reply.prompt);
    if (reply.source) [this.marks, this.hasNewMarks] = [reply.source, true];

    const status: Runs[] = [...(trouble === null ? [] : [[trouble, "w"]]), ...reply.status];
    document.body.classList.toggle("stale", view === null);
    replaceIfOther(part("status"), lines(view ? status : []));
    showProblems(this.marks.problems, view ? [] : status);
    this.moves.show(view, request.kind === "press" && part("slider").matches(":active") && !this.debugger.isIdle);
    if (view) showView(view, this.press);
    if (view && request.kind === "press") announce(view);
    // Otherwise the user is ahead of this reply.
    if (this.typing === null && this.debugger.isIdle) this.follow(reply, request);
  }

  private follow({ address, view }: Reply, request: Request): void {
    const isLoaded = request.kind !== "open" && valueOf(address, "program") !== valueOf(this.place, "program");
    if (isLoaded && request.kind === "enter") this.bar.leave();
    this.fill(address);
    this.keepDraft(isLoaded && this.header?.exampleIn(address) === undefined);
    this.bar.show(address);
    if (this.hasNewMarks) this.editor.mark(this.marks);
    this.hasNewMarks = false;
    this.editor.point(view?.current ?? null);
    // A slip in a term should not bring up the fields of WHILE.
    const wasTerm = !part("strategy-menu").hidden && this.marks.problems.length > 0;
    this.header?.show(address, view?.is_term ?? wasTerm);
    offerExports(view?.is_term ?? wasTerm);
  }

  private fill(address: Pairs): void {
    this.place = address;
    this.editor.text = valueOf(address, "program") ?? "";
    this.editor.showBreakpoints(breakpointsOf(address));
    const start = valueOf(address, "start") ?? "";
    if (this.start.value !== start) this.start.value = start;
  }

  private open(address: Pairs): void {
    if (this.typing !== null) clearTimeout(this.typing);
    this.typing = null;
    this.fill(address);
    part("marks").replaceChildren();
    this.debugger.stop();
    this.debugger.ask({ kind: "open", address });
  }

  /** Only the user's own program is kept for the next visit, so a link or an example takes nothing away. */
  private keepDraft(isNew: boolean): void {
    const kept = valueOf(decoded(recall("draft") ?? ""), "program");
    if (isNew) this.isAboutEditor.checked = true;
    if (isNew || kept === valueOf(this.place, "program")) keep("draft", encoded(changed(this.place, OF_A_RUN)));
    else if (kept === undefined) keep("draft", encoded(this.place.filter(isCourse)));
  }

  /** The stops on lines move with the text. */
  private edited(moved: (line: number) => number): void {
    const movedStop = (command: string): string =>
      command.replace(/(?<=^\S+\s+)\d+\b/, (line) => String(moved(Number(line))));
    this.place = this.place.map(([name, value]) => [name, name === "stop" ? movedStop(value) : value]);
    const lines = [...new Set(breakpointsOf(this.place).map(moved))];
    this.typed({ program: this.editor.text, input: null, break: lines.join(",") || null });
  }

  private typed(fields: Record<string, string | null>): void {
    this.place = changed(this.place, { ...OF_A_RUN, ...fields });
    this.bar.show(this.place);
    this.keepDraft("program" in fields);
    if (this.typing !== null) clearTimeout(this.typing);
    this.typing = window.setTimeout(() => this.open(this.place), PAUSE);
  }

  private readonly ask = (request: Request): void => {
    if (this.typing !== null) this.open(this.place);
    this.debugger.ask(request);
  };

  private readonly press = (command: string): void => this.ask({ kind: "press", command });
}
