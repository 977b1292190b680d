// What the debugger calls while it works. `../binding.rs` declares these.

import type { FromWorker, Menus, Reply, Request, Widths } from "./protocol";

const FIRST_REPORT = 250;
const BETWEEN_REPORTS = 100;

/** Whether this browser can suspend WebAssembly. Only then does a busy worker hear of Stop. */
export const CAN_PAUSE = "Suspending" in WebAssembly;

let asked = "";
let due = 0;
let isStopped = false;

export const tell = (message: FromWorker): void => postMessage(message);

export function prepare(request: Request, widths: Widths): void {
  // Half a surrogate pair is no text to Rust.
  asked = JSON.stringify([request, widths], (_, value: unknown) =>
    typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value,
  );
  [due, isStopped] = [performance.now() + FIRST_REPORT, false];
}

export function stop(): void {
  isStopped = true;
}

export const ready = (menus: string): void => tell({ kind: "ready", menus: JSON.parse(menus) as Menus });

export const request = (): string => asked;

export const reply = (text: string): void => tell({ kind: "reply", reply: JSON.parse(text) as Reply });

export const isDue = (): boolean => isStopped || performance.now() >= due;

export function goesOn(text: string): boolean | Promise<boolean> {
  if (isStopped) return false;
  tell({ kind: "progress", text });
  due = performance.now() + BETWEEN_REPORTS;
  return !CAN_PAUSE || new Promise((resume) => setTimeout(() => resume(!isStopped)));
}
