//! Runs work on a thread whose stack is enough for any input within the limits on nesting.

use std::thread;

use crate::source::limits::STACK_BYTES;
use crate::source::{Error, Result};

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let worker =
            thread::Builder::new().name("xwitness".to_owned()).stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let worker = worker.map_err(|fault| Error::io("start", "a thread", &fault))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
