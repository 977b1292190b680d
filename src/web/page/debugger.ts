// The page's end of the worker: one request at a time, stopping, and a new worker if the old one is lost.

import { CAN_PAUSE } from "./host";
import type { FromWorker, Menus, Pairs, Reply, Request, ToWorker, Widths } from "./protocol";

/** How long work may take to notice Stop, before its worker is ended. */
const PATIENCE = CAN_PAUSE ? 2000 : 300;

export interface Listener {
  ready(menus: Menus): void;
  widths(): Widths;
  /** Where a new worker takes up. */
  address(): Pairs;
  progress(text: string | null): void;
  reply(reply: Reply, request: Request, trouble: string | null): void;
  failed(reason: string): void;
}

const isGoto = (request: Request): boolean => request.kind === "press" && request.command.startsWith("goto ");

/** Whether the later request makes the earlier one pointless. */
function replaces(later: Request, earlier: Request): boolean {
  return later.kind === earlier.kind && (["open", "redraw"].includes(later.kind) || (isGoto(later) && isGoto(earlier)));
}

export class Debugger {
  private readonly script: string;
  private worker: Worker;

  private isReady = false;
  private waiting: Request[] = [];
  private running: Request | null = null;
  private timers: number[] = [];
  private trouble: string | null = null;

  constructor(
    script: string,
    private readonly code: Uint8Array<ArrayBuffer>,
    private readonly listener: Listener,
  ) {
    this.script = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
    this.worker = this.spawn();
  }

  get isIdle(): boolean {
    return this.running === null && this.waiting.length === 0;
  }

  ask(request: Request): void {
    if (request.kind !== "redraw") this.trouble = null;
    const last = this.waiting.at(-1);
    if (last && replaces(request, last)) this.waiting.pop();
    this.waiting.push(request);
    this.proceed();
  }

  /** Ahead of what the user has asked while the page was loading. */
  askFirst(request: Request): void {
    this.waiting.unshift(request);
    this.proceed();
  }

  /** Ends the work in hand at the step that it has reached, as Ctrl-C does. */
  stop(): void {
    this.waiting = this.waiting.filter((request) => request.kind === "open" || request.kind === "hold");
    if (!this.running) return;
    this.worker.postMessage({ kind: "stop" } satisfies ToWorker);
    this.after(PATIENCE, () =>
      this.recover("Stopped. The work could not be interrupted, so this is the step from which it began."),
    );
  }

  private after(delay: number, action: () => void): void {
    this.timers.push(window.setTimeout(action, delay));
  }

  private spawn(): Worker {
    const worker = new Worker(this.script);
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (worker === this.worker) this.hear(data);
    };
    worker.onerror = (error) => this.hear({ kind: "crash", reason: error.message });
    worker.postMessage({ kind: "start", code: this.code } satisfies ToWorker);
    return worker;
  }

  private proceed(): void {
    const request = this.isReady && !this.running ? this.waiting.shift() : undefined;
    if (!request) return;
    this.running = request;
    this.worker.postMessage({
      kind: "request",
      request,
      widths: this.listener.widths(),
    } satisfies ToWorker);
    this.after(240, () => this.listener.progress("Working"));
  }

  private finish(): Request | null {
    const request = this.running;
    this.running = null;
    this.timers.splice(0).forEach(clearTimeout);
    this.listener.progress(null);
    return request;
  }

  private hear(message: FromWorker): void {
    switch (message.kind) {
      case "ready":
        this.isReady = true;
        this.listener.ready(message.menus);
        break;
      case "progress":
        this.listener.progress(message.text);
        break;
      case "reply": {
        const request = this.finish();
        if (request) this.listener.reply(message.reply, request, this.trouble);
        break;
      }
      case "crash":
        if (!this.isReady || this.running?.kind === "hold") this.listener.failed(message.reason);
        else if (/stack|recursion/i.test(message.reason))
          this.recover("This is nested too deeply for a browser. The installed sostep has more room.");
        else this.recover(`sostep could not finish this (${message.reason}).`);
    }
    this.proceed();
  }

  /** A place that was itself the trouble is kept, but not run again. */
  private recover(trouble: string): void {
    const lost = this.finish();
    this.worker.terminate();
    [this.isReady, this.trouble, this.worker] = [false, trouble, this.spawn()];
    this.waiting = this.waiting.filter((request) => request.kind === "open");
    this.waiting.unshift({ kind: lost?.kind === "open" ? "hold" : "open", address: this.listener.address() });
  }
}
