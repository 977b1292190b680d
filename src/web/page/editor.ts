// The program's editor. Its colours and complaints come from the debugger, which alone can read a program.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { Annotation, RangeSet, StateEffect, StateField, type Extension, type RangeValue } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  GutterMarker,
  gutterLineClass,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import type { Marks, Position, Range } from "./protocol";

export interface Listener {
  /** With where each old line is now. */
  typed(moved: (line: number) => number): void;
  toggle(line: number): void;
  leave(): void;
}

/** Ranges that are replaced as a whole, and that move with the text until then. */
function layer<T extends RangeValue>(provide: (field: StateField<RangeSet<T>>) => Extension) {
  const replace = StateEffect.define<RangeSet<T>>();
  const field = StateField.define<RangeSet<T>>({
    create: () => RangeSet.of([]),
    update: (ranges, { effects, changes }) =>
      effects.find((effect) => effect.is(replace))?.value ?? ranges.map(changes),
    provide,
  });
  return { replace, field };
}

class Breakpoint extends GutterMarker {
  override elementClass = "breakpoint";
}

const colours = layer<Decoration>((field) => EditorView.decorations.from(field));
const current = layer<Decoration>((field) => EditorView.outerDecorations.from(field));
const breakpoints = layer<GutterMarker>((field) => gutterLineClass.from(field));
const notTyped = Annotation.define<boolean>();

const theme = EditorView.theme({
  "&": { height: "100%" },
  "&.cm-focused": { outline: "none", boxShadow: "inset 2px 0 var(--accent)" },
  ".cm-scroller": { fontFamily: "inherit", lineHeight: "1.5", scrollbarWidth: "thin" },
  ".cm-content": { caretColor: "var(--ink)" },
  ".cm-placeholder": { color: "var(--faint)" },
  ".cm-gutters": { border: "none", background: "none", color: "var(--faint)", cursor: "pointer" },
  ".cm-lineNumbers .cm-gutterElement": { position: "relative", padding: "0 0.4em 0 1.4em" },
  ".cm-gutterElement:hover::before, .breakpoint::before": {
    content: "'●'",
    position: "absolute",
    left: "0.5em",
    color: "var(--bad)",
  },
  ".cm-gutterElement:not(.breakpoint):hover::before": { opacity: "0.35" },
  ".a": { borderRadius: "0.2em", boxShadow: "0 0 0 0.12em var(--wash)" },
  ".cm-tooltip": { maxWidth: "30rem", border: "1px solid var(--edge)", background: "var(--paper)" },
});

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, listener: Listener) {
    const toggle = (position: number): boolean => {
      listener.toggle(this.view.state.doc.lineAt(position).number);
      return true;
    };
    const leave = (): boolean => {
      listener.leave();
      return true;
    };
    const extensions = [
      [colours.field, current.field, breakpoints.field, theme, history(), EditorView.lineWrapping],
      placeholder("Type a program, or pick an example."),
      lineNumbers({ domEventHandlers: { mousedown: (_, line) => toggle(line.from) } }),
      keymap.of([
        { key: "F9", run: (view) => toggle(view.state.selection.main.head) },
        { key: "Mod-Enter", run: leave },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      EditorView.contentAttributes.of({
        "aria-label": "Program",
        "aria-description": "F9 sets a breakpoint on the line, and Control Enter goes to the button Step.",
        tabindex: "0",
      }),
      EditorView.updateListener.of(
        ({ docChanged, transactions, changes, startState: { doc: old }, state: { doc } }) => {
          const moved = (line: number): number =>
            line >= 1 && line <= old.lines ? doc.lineAt(changes.mapPos(old.line(line).from, 1)).number : line;
          if (docChanged && !transactions.some((one) => one.annotation(notTyped))) listener.typed(moved);
        },
      ),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Ctrl-Z brings the old text back. */
  set text(text: string) {
    const { state } = this.view;
    if (state.toText(text).eq(state.doc)) return;
    this.view.dispatch({ changes: { from: 0, to: state.doc.length, insert: text }, annotations: notTyped.of(true) });
  }

  showBreakpoints(lines: number[]): void {
    const markers = lines.map((line) => new Breakpoint().range(this.offset([line, 0])));
    this.view.dispatch({ effects: breakpoints.replace.of(RangeSet.of(markers, true)) });
  }

  mark({ tokens, problems }: Marks): void {
    const coloured = tokens.flatMap((token) => this.styled(token, token.class));
    const diagnostics = problems.map((problem) => ({
      from: this.offset(problem.from),
      to: this.offset(problem.to),
      severity: problem.is_error ? ("error" as const) : ("warning" as const),
      message: problem.message,
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics), {
      effects: colours.replace.of(Decoration.set(coloured, true)),
    });
  }

  /** Marks the statement about to fire, and brings it into sight unless someone is typing. */
  point(range: Range | null): void {
    this.view.dispatch({ effects: current.replace.of(Decoration.set(range ? this.styled(range, "a") : [])) });
    if (!range || this.view.hasFocus) return;
    // The editor's own way to scroll would move the whole page of a phone too.
    const [block, box] = [this.view.lineBlockAt(this.offset(range.from)), this.view.scrollDOM];
    if (block.top < box.scrollTop || block.bottom + 8 > box.scrollTop + box.clientHeight)
      box.scrollTop = block.top - box.clientHeight / 2;
  }

  private styled(range: Range, className: string) {
    const [from, to] = [this.offset(range.from), this.offset(range.to)];
    return from < to ? [Decoration.mark({ class: className }).range(from, to)] : [];
  }

  private offset([number, column]: Position): number {
    const { doc } = this.view.state;
    const line = doc.line(Math.min(number, doc.lines));
    return Math.min(line.from + column, line.to);
  }
}
