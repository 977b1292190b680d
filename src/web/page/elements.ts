// Making and finding elements. Text only ever becomes a text node.

import type { Runs } from "./protocol";

export function byId<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

export const part = (id: string): HTMLElement => byId(id, HTMLElement);

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function line(runs: Runs, className = ""): HTMLElement {
  const made = element("div", `line ${className}`);
  for (let i = 0; i < runs.length; i += 2) {
    const [text = "", style] = [runs[i], runs[i + 1]];
    made.append(style ? element("span", style, text) : text);
  }
  return made;
}

export const lines = (text: Runs[]): HTMLElement[] => text.map((runs) => line(runs));

export const plain = (text: Runs[]): string =>
  text.map((runs) => runs.filter((_, i) => i % 2 === 0).join("")).join("\n");

/** How many letters of code fit into a part of the page, less its padding. */
export function columns(box: HTMLElement, style: HTMLElement = box): number {
  const probe = element("span", "code unseen", "0".repeat(100));
  Object.assign(probe.style, { width: "auto", position: "fixed", fontSize: getComputedStyle(style).fontSize });
  document.body.append(probe);
  const count = Math.floor((100 * box.clientWidth) / probe.offsetWidth) - 5;
  probe.remove();
  return Math.max(30, Math.min(140, count || 0));
}
