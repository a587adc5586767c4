//! Lowers the statement of a rule.

use super::syntax::{Body, RuleLine, Side};
use crate::core::{Expr, Rule, RuleKind, Selection};
use crate::frontend::xpath::syntax::XPath;
use crate::frontend::xpath::{StaticContext, meaning};
use crate::source::Result;

impl StaticContext<'_> {
    /// `unnamed` gives the name of a rule that has none.
    pub fn rule(&mut self, line: &RuleLine, unnamed: impl FnOnce() -> String) -> Result<Rule> {
        self.is_strict = !matches!(line.body, Body::Require(_) | Body::Forbid(_));
        let kind = match &line.body {
            Body::Require(condition) => RuleKind::Require(self.condition(condition)?),
            Body::Forbid(condition) => RuleKind::Forbid(self.condition(condition)?),
            Body::Unique(side) => RuleKind::Unique(self.selection(side)?),
            Body::Key(side) => RuleKind::Key(self.selection(side)?),
            Body::Include(from, to) => self.pair(from, to).map(|(from, to)| RuleKind::Include(from, to))?,
            Body::Keyref(from, to) => self.pair(from, to).map(|(from, to)| RuleKind::Keyref(from, to))?,
            Body::Card(side, min, max) => RuleKind::Card { selection: self.selection(side)?, min: *min, max: *max },
            Body::Functional(side, determined) => {
                RuleKind::Functional { selection: self.selection(side)?, determined: self.fields(determined)? }
            }
            Body::Inverse(left, right) => RuleKind::Inverse(self.link(left)?, self.link(right)?),
        };
        let within = line.within.as_ref().map(|context| self.nodes(context)).transpose()?;
        let name = line.name.as_ref().map_or_else(unnamed, |name| name.text().to_owned());
        Ok(Rule { within, span: Some(line.span.clone()), ..Rule::new(name, kind) })
    }

    fn fields(&mut self, fields: &[XPath]) -> Result<Vec<Expr>> {
        fields.iter().map(|field| self.field(field)).collect()
    }

    fn selection(&mut self, side: &Side) -> Result<Selection> {
        Ok(Selection { target: self.nodes(&side.target)?, fields: self.fields(&side.fields)? })
    }

    fn pair(&mut self, from: &Side, to: &Side) -> Result<(Selection, Selection)> {
        let (left, right) = (from.fields.len(), to.fields.len());
        if left != right {
            let message = format!("both sides need the same number of fields, but these have {left} and {right}");
            return Err(meaning(message, &to.fields_span));
        }
        Ok((self.selection(from)?, self.selection(to)?))
    }

    fn link(&mut self, side: &Side) -> Result<Selection> {
        let [path] = side.fields.as_slice() else {
            return Err(meaning("each side of `inverse` needs one path, such as `{id(@ref)}`", &side.fields_span));
        };
        Ok(Selection { target: self.nodes(&side.target)?, fields: vec![self.nodes(path)?] })
    }
}
