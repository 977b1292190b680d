// What comes without types of its own.

/** The functions that wasm-bindgen writes, through which the debugger reaches `host.ts`. */
declare module "glue" {
  export function __wbg_set_wasm(exported: object): void;
}

/** JavaScript Promise Integration. */
declare namespace WebAssembly {
  const Suspending: new (call: (...values: never[]) => unknown) => object;
  function promising(exported: () => void): () => Promise<void>;
}
