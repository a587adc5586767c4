//! Writes a solver's derivations as LRAT text, numbered without gaps as strict checkers want, and checks them.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::source::limits;

/// Takes any text. The error is the cause in words.
pub fn check_lrat(clauses: &[Vec<i32>], proof: &str) -> Result<(), String> {
    // The checker keeps a table as long as the greatest variable.
    let largest = limits::CNF_LITERALS.most.max(proof.len() as u64);
    let is_small = |word: &str| word.parse::<i64>().is_ok_and(|number| number.unsigned_abs() <= largest) || word == "d";
    let is_tame = proof.split_ascii_whitespace().all(is_small)
        && clauses.iter().flatten().all(|literal| u64::from(literal.unsigned_abs()) <= largest);
    if !is_tame {
        return Err("the LRAT proof or its formula is damaged".to_owned());
    }
    ordeal_lrat::check(clauses, proof).map_err(|fault| format!("the LRAT proof does not refute the formula: {fault}"))
}

pub struct LratWriter {
    /// From the solver's clause numbers to ours.
    numbers: FxHashMap<u64, usize>,
    originals: usize,
    last: usize,
    text: String,
    is_finished: bool,
}

impl LratWriter {
    pub fn new(clause_count: usize) -> Self {
        Self {
            numbers: FxHashMap::default(),
            originals: 0,
            last: clause_count,
            text: String::new(),
            is_finished: false,
        }
    }

    /// The next clause of the formula.
    pub fn original(&mut self, id: u64) {
        self.originals += 1;
        self.numbers.entry(id).or_insert(self.originals);
    }

    pub fn derived(&mut self, id: u64, clause: impl ExactSizeIterator<Item = i32>, hints: impl Iterator<Item = u64>) {
        if self.is_finished {
            return;
        }
        self.is_finished = clause.len() == 0;
        self.last += 1;
        let hints = hints.map(|hint| self.numbers.get(&hint).map_or(0, |&number| number as i64));
        for word in [self.last as i64].into_iter().chain(clause.map(i64::from)).chain([0]).chain(hints) {
            let _ = write!(self.text, "{word} ");
        }
        self.text.push_str("0\n");
        self.numbers.insert(id, self.last);
    }

    pub fn take_text(&mut self) -> String {
        std::mem::take(&mut self.text)
    }
}
