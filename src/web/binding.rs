//! The two functions that the page's worker calls. They take no arguments, so that a browser can suspend them.

use std::alloc::System;
use std::cell::RefCell;

use wasm_bindgen::prelude::*;

use super::menus;
use super::visit::Visit;
use crate::kernel::{Interrupted, Monitor, grouped, memory};

const MEMORY_LIMIT: u64 = 1 << 30;

/// Counts the bytes in use, for the memory limit.
#[cfg_attr(target_family = "wasm", global_allocator)]
static HEAP: cap::Cap<System> = cap::Cap::new(System, usize::MAX);

thread_local! {
    static VISIT: RefCell<Visit> = RefCell::default();
}

// `page/host.ts`. Requests and replies cross as JSON.
#[wasm_bindgen(raw_module = "host")]
extern "C" {
    fn ready(menus: &str);
    fn request() -> String;
    fn reply(reply: &str);

    /// Whether it is time to report progress.
    #[wasm_bindgen(js_name = isDue)]
    fn is_due() -> bool;

    /// False once the user has pressed Stop.
    #[wasm_bindgen(js_name = goesOn)]
    fn goes_on(progress: &str) -> bool;
}

struct Watch;

fn report(progress: impl FnOnce() -> String) -> Result<(), Interrupted> {
    if is_due() && !goes_on(&progress()) { Err(Interrupted) } else { Ok(()) }
}

impl Monitor for Watch {
    fn tick(&mut self, step: u64) -> Result<(), Interrupted> {
        report(|| if step == 0 { "Working".into() } else { format!("At step {}", grouped(step)) })
    }

    fn found(&mut self, configurations: u64) -> Result<(), Interrupted> {
        report(|| format!("{} configurations so far", grouped(configurations)))
    }
}

#[wasm_bindgen]
pub fn begin() {
    memory::limit_to(MEMORY_LIMIT, || HEAP.allocated());
    ready(&serde_json::to_string(&menus::all()).unwrap_throw());
}

/// An exception here means that the two sides of the protocol disagree.
#[wasm_bindgen]
pub fn serve() {
    let (asked, widths) = serde_json::from_str(&request()).unwrap_throw();
    let answer = VISIT.with_borrow_mut(|visit| visit.answer(asked, widths, &mut Watch));
    reply(&serde_json::to_string(&answer).unwrap_throw());
}
