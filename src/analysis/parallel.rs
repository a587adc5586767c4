//! Spreads independent questions over the machine's cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::source::limits::STACK_BYTES;
use crate::source::{Error, Result};

/// The answers, in the order of the questions.
pub fn answer_all<Q: Sync, A: Send>(questions: &[Q], answer: impl Fn(&Q) -> Result<A> + Sync) -> Result<Vec<A>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        taken.map_while(|index| Some((index, answer(questions.get(index)?)))).collect::<Vec<_>>()
    };
    let threads = thread::available_parallelism().map_or(1, usize::from).min(questions.len());
    let mut answers = thread::scope(|scope| {
        let others = (1..threads).map(|_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work));
        let others = others.collect::<Result<Vec<_>, _>>().map_err(|fault| Error::io("start", "a thread", &fault))?;
        let mut answers = work();
        for other in others {
            answers.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        Ok::<_, Error>(answers)
    })?;
    answers.sort_by_key(|&(index, _)| index);
    answers.into_iter().map(|(_, answer)| answer).collect()
}
