//! Work counted in steps, so that engines take turns in the same way on every machine.

use crate::source::{Error, ErrorKind, Stop, Stopped};

/// Why an engine left off without an answer.
#[derive(Debug)]
pub enum Halt {
    /// Its share of work is used up. It may get more in the next round.
    Spent,
    /// The whole search must end: the clock, a limit, or a fault.
    Failed(Error),
}

pub type Work<T> = Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Stopped> for Halt {
    fn from(stopped: Stopped) -> Self {
        Self::Failed(stopped.into())
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Spent => Error::new(ErrorKind::Limit, "past the limit on work for this step"),
            Halt::Failed(error) => error,
        }
    }
}

/// An allowance of steps. A step is about one hash-table look-up.
#[derive(Debug)]
pub struct Effort {
    left: u64,
    since_clock: u64,
    stop: Stop,
}

const STEPS_BETWEEN_CLOCK_READINGS: u64 = 20_000;

impl Effort {
    pub fn new(steps: u64, stop: &Stop) -> Self {
        Self { left: steps, since_clock: 0, stop: stop.clone() }
    }

    pub fn unlimited(stop: &Stop) -> Self {
        Self::new(u64::MAX, stop)
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Work<()> {
        self.since_clock = self.since_clock.saturating_add(steps as u64);
        if self.since_clock >= STEPS_BETWEEN_CLOCK_READINGS {
            self.since_clock = 0;
            self.stop.check()?;
        }
        self.left = self.left.saturating_sub(steps as u64);
        if self.left == 0 { Err(Halt::Spent) } else { Ok(()) }
    }
}
