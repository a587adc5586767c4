//! A minimal set of goals that a circuit refutes, by deletion (Belov, Lynce and Marques-Silva, "Towards efficient MUS
//! extraction", 2012): the solver's cores drop many goals at once, and rotation keeps many without asking it.

use super::rotation::Rotation;
use super::{Circuit, Lit, Session};
use crate::solve::effort::{Effort, Halt, Work};
use crate::solve::settings::Solver;
use crate::source::ErrorKind;

/// A call is hard if it takes so many steps for each literal of the clauses.
const HARD: u64 = 10;
/// After that, a solver is asked about so many candidates.
const WINDOW: usize = 24;

/// The indices of goals that cannot hold together, and whether all are needed, which time may leave open.
/// `None` if all the goals can hold.
pub fn minimal_conflict(
    mut circuit: Circuit,
    goals: &[Lit],
    solver: Solver,
    effort: &mut Effort,
) -> Work<Option<(Vec<usize>, bool)>> {
    let (hard, mut rotation) = (circuit.literals.len(), None);
    let selectors: Vec<Lit> = goals.iter().map(|_| circuit.fresh()).collect();
    selectors.iter().zip(goals).for_each(|(&selector, &goal)| circuit.implies(&[selector], goal));
    let mut session = Session::new(solver);
    let (mut needed, mut candidates, mut left_out) = (Vec::new(), Vec::from_iter(0..goals.len()), None);
    // The candidates below this one are asserted in the session, and the others assumed.
    let mut first_assumed = 0;
    let is_minimal = loop {
        // With it there is no model, so a model without it must break it. Saying so spares the solver much work.
        let broken = left_out.map(|goal: usize| !goals[goal]);
        let assumed = candidates.iter().filter(|&&goal| goal >= first_assumed).map(|&goal| selectors[goal]);
        let before = effort.left();
        let answer = session.solve(&circuit, &Vec::from_iter(assumed.chain(broken)), effort);
        let work = before - effort.left();
        match (answer, left_out) {
            (Ok(true), None) => return Ok(None),
            (Ok(true), Some(goal)) => {
                let mut found = vec![goal];
                // Rotation gets as much work as the solver took, and needs that of loading the clauses.
                if work > hard as u64 {
                    let rotation = rotation.get_or_insert_with(|| Rotation::new(&circuit, hard));
                    let active =
                        [&needed[..], &candidates, &[goal]].concat().into_iter().map(|goal| (goal, goals[goal]));
                    let model = |variable| session.is_true(Lit(variable));
                    found.extend(rotation.critical(model, active, &mut candidates, work, effort.stop()));
                }
                found.iter().for_each(|&goal| session.require(selectors[goal]));
                needed.extend(found);
            }
            (Ok(false), _) => {
                let is_core = broken.is_none_or(|broken| !session.has_failed(broken));
                let is_innocent =
                    |goal: &mut usize| is_core && *goal >= first_assumed && !session.has_failed(selectors[*goal]);
                let innocent: Vec<usize> = candidates.extract_if(.., is_innocent).chain(left_out).collect();
                innocent.into_iter().for_each(|goal| session.require(!selectors[goal]));
            }
            (Err(Halt::Failed(error)), _) if error.kind() != ErrorKind::Stopped => return Err(error.into()),
            (Err(_), _) => break false,
        }
        left_out = candidates.pop();
        let Some(goal) = left_out else { break true };
        // Learnt clauses collect the assumptions. Where search costs far more than loading, it pays to start afresh
        // with few of them.
        if goal < first_assumed || (first_assumed == 0 && candidates.len() > WINDOW && work > HARD * hard as u64) {
            let asserted = &candidates[..candidates.len().saturating_sub(WINDOW)];
            (session, first_assumed) = (Session::new(solver), asserted.last().map_or(0, |last| last + 1));
            asserted.iter().chain(&needed).for_each(|&goal| session.require(selectors[goal]));
        }
    };
    needed.extend(candidates.into_iter().chain(left_out));
    needed.sort_unstable();
    Ok(Some((needed, is_minimal)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::datatypes::plausible::dice::Dice;
    use crate::source::Stop;

    /// Random clauses as goals, over variables that hard clauses tie in pairs.
    fn instance(seed: u64, variables: usize) -> (Circuit, Vec<Lit>) {
        let (mut circuit, mut dice) = (Circuit::new(), Dice::new(seed, 0));
        let pairs: Vec<[Lit; 2]> = (0..variables).map(|_| [circuit.fresh(), circuit.fresh()]).collect();
        for pair in &pairs {
            circuit.require_any(*pair);
            circuit.at_most_one(pair);
        }
        let goals =
            (0..6 * variables).map(|_| circuit.or([(); 3].map(|()| pairs[dice.below(variables)][dice.below(2)])));
        let goals = goals.collect();
        (circuit, goals)
    }

    #[test]
    fn a_conflict_has_no_model_and_each_part_of_it_has_one() {
        let (effort, mut conflicts) = (&mut Effort::unlimited(&Stop::default()), 0);
        for seed in 0..8 {
            let (circuit, goals) = instance(seed, 50);
            let found = minimal_conflict(instance(seed, 50).0, &goals, Solver::default(), effort).unwrap();
            let Some((conflict, is_minimal)) = found else { continue };
            let mut session = Session::new(Solver::default());
            let mut has_model = |without| {
                let kept = conflict.iter().filter(|&&goal| Some(goal) != without);
                session.solve(&circuit, &Vec::from_iter(kept.map(|&goal| goals[goal])), effort).unwrap()
            };
            assert!(is_minimal && !has_model(None));
            assert!(conflict.iter().all(|&goal| has_model(Some(goal))), "seed {seed}");
            conflicts += 1;
        }
        assert!(conflicts >= 6);
    }

    #[test]
    fn rotation_finds_a_whole_chain_from_one_model() {
        let mut circuit = Circuit::new();
        let links: Vec<Lit> = (0..20).map(|_| circuit.fresh()).collect();
        let mut goals = vec![links[0], !links[19]];
        goals.extend(links.windows(2).map(|pair| circuit.or([!pair[0], pair[1]])));
        let spare = circuit.fresh();
        goals.push(spare);
        let (mut session, stop) = (Session::new(Solver::default()), Stop::default());
        assert!(session.solve(&circuit, &goals[1..], &mut Effort::unlimited(&stop)).unwrap());
        let mut candidates = Vec::from_iter(1..goals.len());
        let (model, active) = (|variable| session.is_true(Lit(variable)), goals.iter().copied().enumerate());
        Rotation::new(&circuit, circuit.literals.len()).critical(model, active, &mut candidates, 100_000, &stop);
        assert_eq!(candidates, [goals.len() - 1]);
    }
}
