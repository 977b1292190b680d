// Unpacks what `../bundle.js` has put into the page, and starts it.

import "./theme.css";
import "./layout.css";
import { part } from "./elements";
import { followTheme } from "./menus";
import { Page } from "./page";
import { connectTabs } from "./tools";

/** Each is gzipped, and written in base 64. */
type Packed = "worker" | "code" | "regular" | "bold";

async function unpacked(name: Packed): Promise<ArrayBuffer> {
  const text = atob(part(`packed-${name}`).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

async function start(): Promise<void> {
  const [worker, code, regular, bold] = await Promise.all([
    unpacked("worker"),
    unpacked("code"),
    unpacked("regular"),
    unpacked("bold"),
  ]);
  // Few systems have a font in which ⟨, ↦ and ⇒ are as wide as a letter.
  document.fonts.add(new FontFace("sostep mono", regular));
  document.fonts.add(new FontFace("sostep mono", bold, { weight: "700" }));
  new Page(new TextDecoder().decode(worker), new Uint8Array(code));
}

followTheme();
connectTabs();
start().catch((error: unknown) => {
  part("problems").textContent = `sostep cannot run in this browser: ${String(error)}`;
});
