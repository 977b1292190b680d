// Runs the debugger off the page's thread.

import * as glue from "glue";
import * as host from "./host";
import type { ToWorker } from "./protocol";

type Exported = Record<"begin" | "serve" | "__wbindgen_start", () => void>;

let serve: (() => Promise<void> | void) | undefined;

/** wasm-bindgen's own loader could not make the pause depend on the browser. */
async function load(code: Uint8Array<ArrayBuffer>): Promise<void> {
  const pausing = Object.entries(glue).map(([name, call]) => [
    name,
    host.CAN_PAUSE && name.includes("goesOn") ? new WebAssembly.Suspending(call) : call,
  ]);
  const imports = {
    "./sostep_bg.js": Object.fromEntries(pausing) as WebAssembly.ModuleImports,
    host: { isDue: host.isDue },
  };
  const exported = (await WebAssembly.instantiate(code, imports)).instance.exports as Exported;
  glue.__wbg_set_wasm(exported);
  exported.__wbindgen_start();
  serve = host.CAN_PAUSE ? WebAssembly.promising(exported.serve) : exported.serve;
  exported.begin();
}

async function hear(message: ToWorker): Promise<void> {
  switch (message.kind) {
    case "start":
      return load(message.code);
    case "request":
      host.prepare(message.request, message.widths);
      return serve?.();
    case "stop":
      host.stop();
  }
}

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  hear(data).catch((error: unknown) => host.tell({ kind: "crash", reason: String(error) }));
};
