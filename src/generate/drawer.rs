//! Draws documents from a generator. Each depends only on the problem, the request and its dice.

use super::generator::Generator;
use super::sizing::{Goal, Start};
use super::tree::Tree;
use super::values::ValueStyle;
use crate::analysis::judge::{Checked, Examiner, Rejection, hints};
use crate::analysis::workbench::Worker;
use crate::core::TypeId;
use crate::datatypes::plausible::dice::Dice;
use crate::source::{Error, ErrorKind, Result, Stop, limits};

/// Without a size, a document has this many elements more than a small one.
const USUAL_GROWTH: (usize, usize) = (8, 80);

const STARTS: [Start; 6] = [Start::Bold, Start::Careful, Start::Bold, Start::Resampled, Start::Witness, Start::Sized];

#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub size: Option<u64>,
    pub values: ValueStyle,
}

pub struct Drawn {
    pub document: Checked,
    pub hints: Vec<TypeId>,
    /// If the drawer keeps trees.
    pub tree: Option<Tree>,
    /// Why the checker refused an earlier candidate, if it did.
    pub rejection: Option<String>,
}

/// Draws documents on one thread.
pub struct Drawer<'a> {
    pub generator: &'a Generator,
    pub examiner: Examiner<'a>,
    pub(super) worker: Option<Worker<'a>>,
    pub stop: &'a Stop,
    /// Otherwise a tree is dropped before its text is checked, so that the two are never in memory at once.
    pub keeps_trees: bool,
}

impl Generator {
    pub fn drawer<'a>(&'a self, stop: &'a Stop) -> Drawer<'a> {
        Drawer {
            generator: self,
            examiner: Examiner::new(&self.blueprint.problem, stop),
            worker: self.workbench.as_ref().map(|bench| bench.worker(stop)),
            stop,
            keeps_trees: false,
        }
    }
}

impl Drawer<'_> {
    /// The document is as near to the size as could be found.
    pub fn draw(&mut self, request: Request, mut dice: Dice) -> Result<Drawn> {
        let generator = self.generator;
        request.size.map_or(Ok(()), |size| limits::OUTPUT_ELEMENTS.check(size.min(generator.blueprint.most())))?;
        if let Some(worker) = &self.worker
            && let Some(drawn) = self.wander(worker, request.size, &mut dice)?
        {
            return Ok(drawn);
        }
        let usual = generator.fallback.size + dice.between(USUAL_GROWTH.0, USUAL_GROWTH.1) as u64;
        let mut goal = Goal::new(&generator.blueprint, request.size.unwrap_or(usual), request.size.is_some());
        let mut repairer = generator.repairer(request.values, dice, goal.size, self.stop);
        let (mut nearest, mut rejection): (Vec<Tree>, _) = (Vec::new(), None);
        for start in STARTS {
            if matches!((start, generator.is_beyond_repair), (Start::Careful, true) | (Start::Resampled, false))
                && let Some(bench) = generator.spare_workbench(self.stop)?
                && let Some(drawn) = self.wander(&bench.worker(self.stop), request.size, &mut repairer.builder.dice)?
                && goal.is_met_by(drawn.document.elements)
            {
                return Ok(drawn);
            }
            match start {
                Start::Careful => goal = generator.reconsider(goal, self.stop)?,
                Start::Resampled if !nearest.is_empty() && generator.is_out_of_reach(goal, self.stop)? => break,
                _ => {}
            }
            let Some(tree) = generator.bring_to_size(&mut repairer, start, goal)? else { continue };
            if goal.is_met_by(tree.size) {
                match self.finish(tree)? {
                    Ok(drawn) => return Ok(Drawn { rejection, ..drawn }),
                    Err(cause) => rejection = Some(cause),
                }
            } else {
                nearest.push(tree);
                nearest.sort_by_key(|tree| tree.size.abs_diff(goal.size));
                nearest.truncate(2);
            }
        }
        for tree in nearest.into_iter().chain([generator.fallback.clone()]) {
            match self.finish(tree)? {
                Ok(drawn) => return Ok(Drawn { rejection, ..drawn }),
                Err(cause) => rejection = Some(cause),
            }
        }
        Err(Error::new(
            ErrorKind::Internal,
            format!("the checker refused a witness: {}", rejection.unwrap_or_default()),
        ))
    }

    fn wander(&self, worker: &Worker, size: Option<u64>, dice: &mut Dice) -> Result<Option<Drawn>> {
        let draft = worker.draw(size, dice)?;
        let tree = self.keeps_trees.then(|| Tree::adopt(&self.generator.blueprint, &draft)).flatten();
        Ok(worker.finish(&draft)?.map(|document| Drawn { document, hints: hints(&draft), tree, rejection: None }))
    }

    fn finish(&mut self, tree: Tree) -> Result<Result<Drawn, String>> {
        let (text, hints) = (self.examiner.write(&tree)?, tree.hints());
        let tree = Some(tree).filter(|_| self.keeps_trees);
        let judged = self.examiner.judge_text(text, &hints)?;
        Ok(judged
            .map(|document| Drawn { document, hints, tree, rejection: None })
            .map_err(|rejection| rejection.to_string()))
    }

    pub(super) fn judge(&mut self, tree: &Tree) -> Result<Result<Checked, Rejection>> {
        self.examiner.judge_text(self.examiner.write(tree)?, &tree.hints())
    }
}
