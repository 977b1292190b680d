// The buttons, their keys and the slider.

import { byId, part } from "./elements";
import type { Press } from "./panes";
import type { View } from "./protocol";

const BUTTONS = ["restart", "back", "step", "continue"];

// Page Up and Page Down are what a presenter's remote sends.
const KEYS: Record<string, string | undefined> = {
  ArrowRight: "step",
  PageDown: "step",
  ArrowLeft: "back",
  PageUp: "back",
  c: "continue",
  C: "reverse-continue",
  r: "restart",
  R: "restart",
  Home: "restart",
  End: "goto end",
};

const grouped = (count: number): string => count.toLocaleString("en");

export class Moves {
  private readonly slider = byId("slider", HTMLInputElement);
  private counted = "";

  constructor(press: Press, stop: () => void) {
    for (const name of BUTTONS) part(name).onclick = () => press(name);
    part("stop").onclick = stop;
    this.slider.oninput = () => press(`goto ${this.slider.value}`);
    addEventListener("keydown", (event) => {
      if (event.key === "Escape") stop();
      const target = event.target instanceof Element ? event.target : document.body;
      // A menu of the header keeps the focus after a choice, and needs only ↑ and ↓.
      const isTaken =
        target.closest("input:not([type=range]), textarea, #tools select, [role=tab], [contenteditable]") !== null;
      const command = KEYS[event.key];
      if (command === undefined || isTaken || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      press(command);
    });
  }

  /** While the slider is dragged, it keeps its length and its place. */
  show(view: View | null, isDragged: boolean): void {
    for (const name of BUTTONS) byId(name, HTMLButtonElement).disabled = view === null;
    this.slider.disabled = view === null;
    const of = view?.last == null ? (view?.repeats_at == null ? "many" : "∞") : grouped(view.last);
    this.counted = part("counter").textContent = view ? `step ${grouped(view.step)} of ${of}` : "";
    this.slider.ariaValueText = this.counted;
    if (!view || (isDragged && view.step <= Number(this.slider.max))) return;
    this.slider.max = String(view.last ?? Math.max(view.step, view.repeats_at ?? Math.max(100, 2 * view.step)));
    this.slider.value = String(view.step);
  }

  /** Stop takes the place of Continue. */
  showProgress(text: string | null): void {
    const [shown, gone] = text === null ? [part("continue"), part("stop")] : [part("stop"), part("continue")];
    const hadFocus = document.activeElement === gone;
    [shown.hidden, gone.hidden] = [false, true];
    if (hadFocus) shown.focus();
    part("counter").textContent = text === null ? this.counted : `${text}…`;
  }
}
