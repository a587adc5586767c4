//! Encodes each rule to one literal, which can be asserted either way.

use super::paths::membership;
use super::subtrees::Compared;
use super::{Context, Encoded, Encoder, Item};
use crate::core::{Expr, Function, Rule, RuleKind, Selection};
use crate::solve::cnf::Lit;
use crate::solve::effort::Work;
use crate::solve::fidelity::Relaxation;

/// The values of one field of one target.
type Values = Vec<(Compared, Lit)>;

/// The fields of each target.
type Rows = Vec<(Vec<Values>, Lit)>;

impl Encoder<'_> {
    pub(super) fn rule(&mut self, rule: &Rule) -> Work<Lit> {
        self.reads_current = rule.expressions().iter().any(|expr| expr.calls(Function::Current));
        let document = Context::at(Item::DOCUMENT);
        let encoded = match &rule.within {
            None => self.rule_at(rule, &document),
            Some(within) => self.sequence(within, &document).and_then(|contexts| {
                self.every(&contexts, |this, item| this.rule_at(rule, &Context::at(item.clone())))
            }),
        };
        let holds = self.or_open_question(encoded, || Relaxation::Rule(rule.name.clone()))?;
        if rule.key_scope.is_none() {
            return Ok(holds);
        }
        let has_no_conflict = self.open_question(|| Relaxation::KeyScope(rule.name.clone()));
        Ok(self.circuit.and([holds, has_no_conflict]))
    }

    fn rule_at(&mut self, rule: &Rule, context: &Context) -> Encoded<Lit> {
        let typed = rule.typed;
        let mut tables = Vec::new();
        for selection in rule.selections().into_iter().filter(|_| !matches!(rule.kind, RuleKind::Inverse(..))) {
            tables.push(self.rows(selection, &selection.fields, context, typed)?);
        }
        let mut parts = match &rule.kind {
            RuleKind::Require(condition) => vec![self.condition(condition, context)?],
            RuleKind::Forbid(condition) => vec![!self.condition(condition, context)?],
            RuleKind::Unique(_) => vec![self.is_unique(&tables[0], typed)?],
            RuleKind::Key(_) => vec![self.is_unique(&tables[0], typed)?, self.has_single_values(&tables[0], true)?],
            RuleKind::Include(..) => vec![self.is_included(&tables[0], &tables[1], typed)?],
            RuleKind::Keyref(..) => vec![
                self.is_included(&tables[0], &tables[1], typed)?,
                self.is_unique(&tables[1], typed)?,
                self.has_single_values(&tables[1], true)?,
            ],
            RuleKind::Card { min, max, .. } => vec![self.has_cardinality(&tables[0], *min, *max)?],
            RuleKind::Functional { selection, determined } => {
                let determined = self.rows(selection, determined, context, typed)?;
                vec![self.is_functional(&tables[0], &determined)?]
            }
            RuleKind::Inverse(one, other) => vec![self.is_inverse(one, other, context)?],
        };
        if typed {
            parts.push(self.has_single_values(&tables[0], false)?);
        }
        Ok(self.circuit.and(parts))
    }

    fn rows(&mut self, selection: &Selection, fields: &[Expr], context: &Context, typed: bool) -> Encoded<Rows> {
        let mut rows = Vec::new();
        for (target, guard) in self.sequence(&selection.target, context)?.iter() {
            let context = Context::at(target.clone());
            let mut row = Vec::new();
            for field in fields {
                let mut values = Vec::new();
                for (item, member) in self.sequence(field, &context)?.iter() {
                    let needed = self.circuit.and([*guard, *member]);
                    let cases = self.field_value(item, needed, typed)?;
                    values.extend(cases.into_iter().map(|(value, case)| (value, self.circuit.and([*member, case]))));
                }
                row.push(values);
            }
            rows.push((row, *guard));
        }
        Ok(rows)
    }

    fn has_value(&mut self, values: &Values, value: &Compared, typed: bool) -> Encoded<Lit> {
        self.any(values, |this, other| this.same_field_value(value, other, typed))
    }

    fn has_tuple(&mut self, row: &[Values], tuple: &[Compared], typed: bool) -> Encoded<Lit> {
        let each = row
            .iter()
            .zip(tuple)
            .map(|(values, value)| self.has_value(values, value, typed))
            .collect::<Encoded<Vec<_>>>()?;
        Ok(self.circuit.and(each))
    }

    /// All combinations of one value from each field, over all targets.
    fn tuples(&mut self, rows: &Rows) -> Encoded<Vec<(Vec<Compared>, Lit)>> {
        let mut all = Vec::new();
        for (row, guard) in rows {
            let mut tuples = vec![(Vec::new(), *guard)];
            for values in row {
                let mut longer = Vec::new();
                for (tuple, guard) in &tuples {
                    let extend = |(value, case): &(Compared, Lit)| {
                        ([&tuple[..], std::slice::from_ref(value)].concat(), self.circuit.and([*guard, *case]))
                    };
                    longer.extend(values.iter().filter(|value| !matches!(value.0, Compared::Missing)).map(extend));
                    self.pace()?;
                }
                tuples = longer;
            }
            all.extend(tuples);
        }
        Ok(all)
    }

    /// Whether a condition holds for some two different targets, given by their indices.
    fn any_pair(
        &mut self,
        rows: &Rows,
        mut condition: impl FnMut(&mut Self, usize, usize) -> Encoded<Lit>,
    ) -> Encoded<Lit> {
        let targets: Vec<(usize, Lit)> = rows.iter().map(|row| row.1).enumerate().collect();
        self.any(&targets, |this, &one| this.any(&targets[..one], |this, &other| condition(this, one, other)))
    }

    fn is_unique(&mut self, rows: &Rows, typed: bool) -> Encoded<Lit> {
        let shares_tuple = self.any_pair(rows, |this, one, other| {
            let overlaps =
                |(own, others): (&Values, &Values)| this.any(own, |this, value| this.has_value(others, value, typed));
            let each = rows[one].0.iter().zip(&rows[other].0).map(overlaps).collect::<Encoded<Vec<_>>>()?;
            Ok(this.circuit.and(each))
        });
        Ok(!shares_tuple?)
    }

    /// Each field of each target has at most one value, and if `required` exactly one.
    fn has_single_values(&mut self, rows: &Rows, required: bool) -> Encoded<Lit> {
        self.every(rows, |this, row| {
            let mut each = Vec::new();
            for values in row {
                let guards: Vec<Lit> = values.iter().map(|value| value.1).collect();
                let present = values.iter().filter(|value| !matches!(value.0, Compared::Missing));
                let present: Vec<Lit> = present.map(|value| value.1).collect();
                each.extend([this.circuit.at_least(&present, required.into()), !this.circuit.at_least(&guards, 2)]);
            }
            Ok(this.circuit.and(each))
        })
    }

    fn is_included(&mut self, sources: &Rows, targets: &Rows, typed: bool) -> Encoded<Lit> {
        let tuples = self.tuples(sources)?;
        self.every(&tuples, |this, tuple| this.any(targets, |this, row| this.has_tuple(row, tuple, typed)))
    }

    fn has_cardinality(&mut self, rows: &Rows, min: u64, max: Option<u64>) -> Encoded<Lit> {
        let tuples = self.tuples(rows)?;
        self.every(&tuples, |this, tuple| {
            let mut holders = Vec::new();
            for (row, guard) in rows {
                let has = this.has_tuple(row, tuple, false)?;
                holders.push(this.circuit.and([*guard, has]));
            }
            let too_many =
                max.map_or(Lit::FALSE, |max| this.circuit.at_least(&holders, (max as usize).saturating_add(1)));
            let enough = this.circuit.at_least(&holders, min as usize);
            this.pace()?;
            Ok(this.circuit.and([enough, !too_many]))
        })
    }

    fn has_same_sets(&mut self, one: &[Values], other: &[Values]) -> Encoded<Lit> {
        let mut each = Vec::new();
        for (own, others) in one.iter().zip(other).chain(other.iter().zip(one)) {
            each.push(self.every(own, |this, value| this.has_value(others, value, false))?);
        }
        Ok(self.circuit.and(each))
    }

    fn is_functional(&mut self, determining: &Rows, determined: &Rows) -> Encoded<Lit> {
        let disagree = self.any_pair(determining, |this, one, other| {
            let mut each: Vec<Lit> =
                determining[one].0.iter().map(|values| this.circuit.or(values.iter().map(|value| value.1))).collect();
            each.push(this.has_same_sets(&determining[one].0, &determining[other].0)?);
            each.push(!this.has_same_sets(&determined[one].0, &determined[other].0)?);
            Ok(this.circuit.and(each))
        });
        Ok(!disagree?)
    }

    fn is_inverse(&mut self, one: &Selection, other: &Selection, context: &Context) -> Encoded<Lit> {
        let (sources, targets) = (self.sequence(&one.target, context)?, self.sequence(&other.target, context)?);
        self.every(&sources, |this, source| {
            let forward = this.sequence(&one.fields[0], &Context::at(source.clone()))?;
            this.every(&targets, |this, target| {
                let backward = this.sequence(&other.fields[0], &Context::at(target.clone()))?;
                Ok(this.circuit.same(membership(&forward, target), membership(&backward, source)))
            })
        })
    }
}
