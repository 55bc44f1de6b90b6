//! The library as a WebAssembly module, for the playground's worker.
//!
//! The script asks [`reserve`] for room, writes a request there, and calls [`run`], which hands the
//! answer to the imported function `reply`. A request is a line of JSON, and then the bytes of a file
//! if it is about one. The answer is `{"value": …}`, `{"error": …}` or, after a panic, `{"crash": …}`.

mod model;
mod request;

use std::cell::RefCell;

use serde_json::{Value, json};

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Reads `length` bytes from `start`, and keeps no pointer to them.
    safe fn reply(start: *const u8, length: usize);
}

fn send(answer: &Value) {
    let text = answer.to_string();
    reply(text.as_ptr(), text.len());
}

/// Where to write the next request, which has `length` bytes.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|bytes| {
        bytes.resize(length, 0);
        bytes.as_mut_ptr()
    })
}

/// Answers the request that was written.
#[unsafe(no_mangle)]
pub extern "C" fn run() {
    std::panic::set_hook(Box::new(|panic| send(&json!({"crash": panic.to_string()}))));
    send(&match request::answer(&REQUEST.take()) {
        Ok(value) => json!({"value": value}),
        Err(error) => json!({"error": error.to_string()}),
    });
}
