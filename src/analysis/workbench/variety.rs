//! Draws varied documents for a rule set.
//!
//! Finding a shape that the rules allow is slow, so that is done only for a few templates, each rich in optional parts.
//! A document leaves some of those out, repeats records, and draws its values anew. With all else fixed, one small
//! formula then gives its totals.

use std::sync::{Arc, Mutex, PoisonError};

use super::tour::{Tour, VARIETY_PATIENCE};
use super::{OptionalParts, Worker};
use crate::core::Draft;
use crate::datatypes::plausible::Dice;
use crate::solve::{Redraw, Sketch};
use crate::source::Result;

const TEMPLATES: usize = 32;
/// Templates take most of a small batch's time, and so many will do for no more rules than that.
const FEW_TEMPLATES: usize = 14;
/// Each template tries to make at most so many Schematron rules fire.
const MOST_FIRED: usize = 6;
/// Optional parts are tried in so many batches of this size. Later ones can go inside earlier ones.
const EMBELLISHMENTS: (usize, usize) = (6, 24);
/// A template has up to so many more records than it needs.
const MOST_REPEATS: usize = 2;
/// A document of no given size has up to so many more than its template.
const MOST_ADDED: usize = 4;
/// Ways from a template to a document, in the order in which they are tried: what is drawn anew, the share of the
/// optional parts to leave out, and whether the solver may change all else too, which is slow.
const ATTEMPTS: [(Redraw, f64, bool); 5] = [
    (Redraw::All, 0.4, false),
    (Redraw::Amounts, 0.2, false),
    (Redraw::Amounts, 0.4, true),
    (Redraw::Unread, 0.4, false),
    (Redraw::Unread, 0.0, false),
];
/// The steps for one of those.
const ATTEMPT_WORK: u64 = 400_000;

/// Each is made when it is first needed, and depends only on its number. The last has every optional part.
#[derive(Default)]
pub struct Templates([Mutex<Option<Arc<Sketch>>>; TEMPLATES], Mutex<Option<Arc<Sketch>>>);

impl Worker<'_> {
    /// As near to the size as could be found, if there is one.
    pub fn draw(&self, size: Option<u64>, optional: OptionalParts, dice: &mut Dice) -> Result<Draft> {
        let (most, is_varied) = (size.map_or(u64::MAX, |size| size + size / 10), optional == OptionalParts::Varied);
        let (Templates(varied, fullest), number) = (&self.bench.templates, dice.below(self.template_count()));
        let template = match optional {
            OptionalParts::Varied => Some(kept(&varied[number], || self.make_template(number))?),
            OptionalParts::All => Some(kept(fullest, || self.fullest())?),
            OptionalParts::None => None,
        };
        let template = template.as_deref().filter(|template| template.size() <= most);
        let mut tour = Tour::from(self, template.unwrap_or(&self.bench.sketch).clone());
        let usual_work = std::mem::replace(&mut tour.work, ATTEMPT_WORK);
        tour.most = most;
        for (extent, trimmed, is_open) in ATTEMPTS {
            let vary = |sketch: &mut Sketch| {
                if is_open {
                    sketch.keep_nodes()
                } else {
                    sketch.freeze()
                }
                sketch.redraw(dice.rng().next_u64(), extent);
                let may_grow = is_varied && size.is_none() && !matches!(extent, Redraw::Unread);
                repeat_some(sketch, if may_grow { dice.below(MOST_ADDED + 1) } else { 0 }, dice);
                sketch.trim(if is_varied { trimmed } else { 0.0 }, dice);
                sketch.drop_hollow();
            };
            if tour.change(0, vary)? {
                break;
            }
        }
        tour.work = usual_work;
        size.map_or(Ok(()), |size| grow(&mut tour, size))?;
        Ok(tour.sketch.draft())
    }

    /// A document that satisfies the rules and is near the draft. At first only its amounts and dates may change.
    pub fn conform(&self, draft: &Draft) -> Result<Option<Draft>> {
        let mut sketch = self.bench.sketch.clone();
        if !sketch.recast(draft) {
            return Ok(None);
        }
        let mut tour = Tour::from(self, sketch);
        let is_found = tour.change(0, Sketch::freeze)? || tour.change(VARIETY_PATIENCE, |_| {})?;
        Ok(is_found.then(|| tour.sketch.draft()))
    }

    fn template_count(&self) -> usize {
        if self.bench.problem.goals.len() <= FEW_TEMPLATES { FEW_TEMPLATES } else { TEMPLATES }
    }

    fn make_template(&self, number: usize) -> Result<Sketch> {
        let (mut tour, dice) = (Tour::new(self), &mut Dice::new(0, number as u64));
        let assertions = self.bench.problem.goals.iter().filter_map(|goal| goal.rule.assertion.as_ref());
        let mut rules: Vec<_> = assertions.map(|assertion| &assertion.rule).collect();
        rules.dedup_by_key(|rule| Arc::as_ptr(rule));
        let mut grounded: Vec<usize> = tour.sketch.grounded().collect();
        let own = rules.iter().skip(number).step_by(self.template_count()).take(MOST_FIRED);
        for rule in own.chain(dice.pick(&rules)) {
            tour.attain(rule.within.clone().exists(), VARIETY_PATIENCE)?;
            grounded.extend(tour.sketch.grounded());
        }
        tour.change(VARIETY_PATIENCE, |sketch| {
            sketch.start_with(grounded);
            sketch.keep_nodes();
            repeat_some(sketch, dice.below(MOST_REPEATS + 1), dice);
            sketch.reseed(dice.rng().next_u64());
        })?;
        for attained in vec![tour.attained(); EMBELLISHMENTS.0] {
            tour.change(0, |sketch| {
                sketch.start_with(attained);
                sketch.keep_nodes();
                sketch.embellish(EMBELLISHMENTS.1, dice);
            })?;
            tour.sketch.give_up_absent();
        }
        // One trial shows which rules new amounts need.
        let mut trial = Tour::from(self, tour.sketch.clone());
        trial.sketch.start_with([]);
        trial.change(0, |sketch| {
            sketch.freeze();
            sketch.redraw(dice.rng().next_u64(), Redraw::Amounts);
            repeat_some(sketch, 1, dice);
        })?;
        tour.sketch.start_with(trial.sketch.grounded());
        tour.sketch.adopt_vocabulary(&trial.sketch);
        Ok(tour.sketch)
    }
}

fn kept(cell: &Mutex<Option<Arc<Sketch>>>, make: impl FnOnce() -> Result<Sketch>) -> Result<Arc<Sketch>> {
    let mut known = cell.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(template) = &*known {
        return Ok(Arc::clone(template));
    }
    Ok(Arc::clone(known.insert(Arc::new(make()?))))
}

/// Of the foremost records.
fn repeat_some(sketch: &mut Sketch, copies: usize, dice: &mut Dice) {
    let records = sketch.records().into_iter().next().unwrap_or_default();
    (0..copies).filter_map(|_| dice.pick(&records)).for_each(|record| sketch.repeat(record.0));
}

/// Repeats records. At first only their amounts may change, which keeps the formula small.
fn grow(tour: &mut Tour, size: u64) -> Result<()> {
    for is_frozen in [true, false] {
        for records in tour.sketch.records() {
            // One copy shows cheaply whether the rules allow any.
            for most in [1, usize::MAX] {
                let mut missing = size.saturating_sub(tour.sketch.size());
                let is_near = missing <= size / 20;
                let fits = |record: &&(_, u64)| {
                    (missing >= record.1.div_ceil(2)).then(|| missing = missing.saturating_sub(record.1)).is_some()
                };
                let copies: Vec<_> = records.iter().cycle().take(most).take_while(fits).collect();
                let repeat = |sketch: &mut Sketch| {
                    if is_frozen {
                        sketch.freeze()
                    } else {
                        sketch.keep_nodes()
                    }
                    copies.iter().for_each(|record| sketch.repeat(record.0));
                };
                if copies.is_empty() || is_near || !tour.change(VARIETY_PATIENCE, repeat)? {
                    break;
                }
            }
        }
    }
    Ok(())
}
