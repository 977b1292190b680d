// The place in the run, kept after the `#` of the page's address and in the browser's storage.

import type { Pairs } from "./protocol";

/** Browsers limit how often an address may change. */
const BETWEEN_WRITES = 350;

const LATEST = "sostep.latest";

export const valueOf = (address: Pairs, name: string): string | undefined =>
  address.findLast(([own]) => own === name)?.[1];

/** `null` takes a name out. */
export function changed(address: Pairs, changes: Record<string, string | null>): Pairs {
  const added = Object.entries(changes).filter((pair): pair is [string, string] => pair[1] !== null);
  return [...address.filter(([name]) => !Object.hasOwn(changes, name)), ...added];
}

export function decoded(hash: string): Pairs {
  // Forms write a space as `+`. They also escape `:`, `=` and `+`, and never write `%20`.
  const isForm = /%(3A|3D|2B)/i.test(hash) && !hash.includes("%20");
  const fields = hash.replace(/^#/, "");
  return [...new URLSearchParams(isForm ? fields : fields.replaceAll("+", "%2B"))];
}

export function encoded(address: Pairs): string {
  // Mail and chat programs end a link at a bracket or a `*`.
  const escape = (text: string): string =>
    new URLSearchParams({ _: text }).toString().slice(2).replaceAll("+", "%20").replaceAll("*", "%2A");
  return "#" + address.map(([name, value]) => `${escape(name)}=${escape(value)}`).join("&");
}

/** Storage may be full or forbidden, and the page works without it. */
function attempt<T>(action: () => T): T | null {
  try {
    return action();
  } catch {
    return null;
  }
}

export const recall = (key: string): string | null => attempt(() => localStorage.getItem(`sostep.${key}`));

export function keep(key: string, value: string): void {
  attempt(() => localStorage.setItem(`sostep.${key}`, value));
}

function keepForReload(hash: string): void {
  attempt(() => sessionStorage.setItem(LATEST, hash));
}

export class AddressBar {
  private unwritten: string | null = null;
  private timer: number | null = null;

  /** What the link names, or else what the user typed last. */
  first(): Pairs {
    // A reload takes the address as it stands, which may be a moment behind.
    const [arrival] = performance.getEntriesByType("navigation");
    const isReload = arrival instanceof PerformanceNavigationTiming && arrival.type === "reload";
    const hash = (isReload ? attempt(() => sessionStorage.getItem(LATEST)) : null) ?? location.hash;
    keepForReload(hash);
    return decoded(hash.length > 1 ? hash : (recall("draft") ?? ""));
  }

  onChange(open: (address: Pairs) => void): void {
    addEventListener("hashchange", () => {
      this.unwritten = null;
      keepForReload(location.hash);
      open(decoded(location.hash));
    });
  }

  show(address: Pairs): void {
    const hash = (this.unwritten = encoded(address));
    keepForReload(hash);
    if (this.timer === null) this.write();
  }

  /** The browser's Back button will lead to the place as it is now. */
  leave(): void {
    this.write();
    attempt(() => history.pushState(null, "", location.href));
  }

  private write(): void {
    const hash = this.unwritten;
    if (this.timer !== null) clearTimeout(this.timer);
    [this.unwritten, this.timer] = [null, null];
    if (hash === null) return;
    attempt(() => history.replaceState(null, "", hash));
    this.timer = window.setTimeout(() => this.write(), BETWEEN_WRITES);
  }
}
