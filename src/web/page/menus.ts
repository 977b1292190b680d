// The menus and buttons of the header.

import { encoded, keep, recall, valueOf } from "./address";
import { byId, part } from "./elements";
import type { Menus, Pairs, Request } from "./protocol";

/** One more than sostep reads, so that it can say that a file is too large. */
const MOST_BYTES = (16 << 20) + 1;

export interface Listener {
  address(): Pairs;
  example(address: Pairs): void;
  option(name: string, value: string): void;
  ask(request: Request): void;
}

function placeholder(text: string): HTMLOptionElement {
  return Object.assign(new Option(text, ""), { hidden: true, disabled: true });
}

const explained = (name: string, title: string): HTMLOptionElement => Object.assign(new Option(name), { title });

export function followTheme(): void {
  const [root, system] = [document.documentElement, matchMedia("(prefers-color-scheme: dark)")];
  const usual = (): string => (system.matches ? "dark" : "light");
  root.dataset.theme = recall("theme") ?? usual();
  system.onchange = () => (root.dataset.theme = recall("theme") ?? usual());
  part("theme").onclick = () => keep("theme", (root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark"));
}

export class Header {
  private readonly example = byId("example", HTMLSelectElement);
  private readonly course = byId("course", HTMLSelectElement);
  private readonly strategy = byId("strategy", HTMLSelectElement);

  constructor(
    private readonly menus: Menus,
    listener: Listener,
  ) {
    const examples = menus.examples.map(({ name, summary }) => explained(name, summary));
    this.example.append(placeholder("choose"), ...examples);
    this.course.append(placeholder("from a file"), ...menus.courses.map(([name, title]) => explained(name, title)));
    this.strategy.append(...menus.strategies.map((name) => new Option(name)));
    this.example.onchange = () =>
      listener.example(menus.examples.find(({ name }) => name === this.example.value)?.address ?? []);
    for (const menu of [this.course, this.strategy]) menu.onchange = () => listener.option(menu.id, menu.value);

    const file = byId("file", HTMLInputElement);
    part("open").onclick = () => file.click();
    file.onchange = async () => {
      const chosen = file.files?.[0];
      if (!chosen) return;
      listener.ask({
        kind: "file",
        name: chosen.name,
        bytes: [...new Uint8Array(await chosen.slice(0, MOST_BYTES).arrayBuffer())],
      });
      file.value = "";
    };

    const share = part("share");
    share.onclick = async () => {
      try {
        await navigator.clipboard.writeText(new URL(encoded(listener.address()), location.href).href);
        share.textContent = "Copied";
      } catch {
        share.textContent = "Copy the address bar";
      }
      setTimeout(() => (share.textContent = "Copy link"), 2500);
    };
  }

  exampleIn(address: Pairs): string | undefined {
    return this.menus.examples.find((one) => valueOf(one.address, "program") === valueOf(address, "program"))?.name;
  }

  show(address: Pairs, isTerm: boolean): void {
    const { courses, strategies } = this.menus;
    this.example.value = this.exampleIn(address) ?? "";
    this.course.value =
      valueOf(address, "course-file") === undefined ? (valueOf(address, "course") ?? courses[0]?.[0] ?? "") : "";
    this.strategy.value = valueOf(address, "strategy") ?? strategies[0] ?? "";
    part("course-menu").hidden = part("start-field").hidden = isTerm;
    part("strategy-menu").hidden = !isTerm;
  }
}
