//! Spreads independent work over the machine's cores.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::document::Document;
use crate::source::Result;
use crate::source::limits::STACK_BYTES;

/// Below this, threads cost more than they save.
const NODES_FOR_THREADS: usize = 100_000;

/// Each thread holds the table of its rule, so more would trade memory for little.
const MOST_THREADS: usize = 4;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

/// A large document's rules are shared among threads.
pub fn threads_for(document: &Document) -> usize {
    if document.len() >= NODES_FOR_THREADS { cores().min(MOST_THREADS) } else { 1 }
}

/// Rayon's global pool has small stacks, and belongs to the caller. `None` if one thread is all that can be had.
fn pool(threads: usize) -> Option<ThreadPool> {
    let sizes = std::iter::successors(Some(threads), |size| Some(size / 2)).take_while(|&size| size > 1);
    sizes.into_iter().find_map(|size| ThreadPoolBuilder::new().num_threads(size).stack_size(STACK_BYTES).build().ok())
}

/// The answers, in the order of the questions.
pub fn answer_all<Q: Sync, A: Send>(questions: &[Q], answer: impl Fn(&Q) -> Result<A> + Sync) -> Result<Vec<A>> {
    answer_all_with(questions, cores(), || (), |(), question| answer(question))
}

/// As [`answer_all`], on at most so many threads, each with a state of its own.
pub fn answer_all_with<Q: Sync, S, A: Send>(
    questions: &[Q],
    threads: usize,
    start: impl Fn() -> S + Sync,
    answer: impl Fn(&mut S, &Q) -> Result<A> + Sync,
) -> Result<Vec<A>> {
    let Some(pool) = pool(threads.min(questions.len())) else {
        let mut state = start();
        return questions.iter().map(|question| answer(&mut state, question)).collect();
    };
    // The bridge hands out one question at a time, and their costs differ widely.
    let mut answers: Vec<_> = pool.install(|| {
        let numbered = questions.iter().enumerate().par_bridge();
        numbered.map_init(&start, |state, (index, question)| (index, answer(state, question))).collect()
    });
    answers.sort_by_key(|&(index, _)| index);
    answers.into_iter().map(|(_, answer)| answer).collect()
}

/// Gives `take` each answer as soon as all earlier ones are taken.
pub fn answer_in_order<Q: Sync, S, A: Send>(
    questions: &[Q],
    start: impl Fn() -> S + Sync,
    answer: impl Fn(&mut S, &Q) -> A + Sync,
    take: impl FnMut(usize, A) + Send,
) {
    let queue = Mutex::new((0, BTreeMap::new(), take));
    let Ok(()) = try_each(questions.iter().enumerate(), cores(), start, |state, (index, question)| {
        let own = answer(state, question);
        let (next, waiting, take) = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.insert(index, own);
        while let Some(due) = waiting.remove(next) {
            take(*next, due);
            *next += 1;
        }
        Ok::<(), Infallible>(())
    });
}

/// Takes the tasks in order until one fails. Every task that is taken is done.
pub fn try_each<T: Send, S, E: Send>(
    mut tasks: impl Iterator<Item = T> + Send,
    threads: usize,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, T) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let Some(pool) = pool(threads.min(tasks.size_hint().1.unwrap_or(usize::MAX))) else {
        let mut state = start();
        return tasks.try_for_each(|task| work(&mut state, task));
    };
    pool.install(|| tasks.par_bridge().try_for_each_init(&start, &work))
}
