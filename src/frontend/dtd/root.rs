//! Finds the element that a DTD's documents start with.

use super::Outline;
use crate::frontend::xpath::meaning;
use crate::source::{Error, ErrorKind, Result, Span};
use crate::xml::chars::split_name;
use crate::xml::dtd::ContentSpec;

const CANDIDATES_SHOWN: usize = 8;

impl Outline<'_> {
    /// The declarations that are written with this name, or else are declared with it or have it as local part.
    pub fn roots_named(&self, name: &Span) -> Result<Vec<usize>> {
        let text = name.text();
        let matching =
            |test: &dyn Fn(usize) -> bool| (0..self.written.len()).filter(|&at| test(at)).collect::<Vec<_>>();
        let ways: [&dyn Fn(usize) -> bool; 4] = [
            &|at| &*self.written[at] == text,
            &|at| &*self.dtd.elements[at].name == text,
            &|at| split_name(&self.written[at]).1 == text,
            &|at| &*self.written[at] == split_name(text).1,
        ];
        ways.into_iter().map(matching).find(|found| !found.is_empty()).ok_or_else(|| {
            meaning(format!("the schema declares no element `{text}`"), name)
                .suggesting(text, self.written.iter().map(|written| &**written))
        })
    }

    /// The elements that are no other's child. `ANY` counts only to choose among several.
    pub fn orphans(&self) -> Vec<usize> {
        let is_any = |at: usize| matches!(self.dtd.elements[at].content, ContentSpec::Any);
        let mut is_child = vec![false; self.written.len()];
        for (parent, children) in self.children.iter().enumerate().filter(|&(parent, _)| !is_any(parent)) {
            children.iter().filter(|&&child| child != parent).for_each(|&child| is_child[child] = true);
        }
        let open: Vec<usize> = (0..is_child.len()).filter(|&at| is_any(at)).collect();
        match open.as_slice() {
            &[only] if !is_child[only] => open,
            _ => (0..is_child.len()).filter(|&at| !is_child[at]).collect(),
        }
    }

    pub fn inferred_root(&self) -> Result<usize> {
        let orphans = self.orphans();
        let cause = match orphans.as_slice() {
            &[only] => return Ok(only),
            [] if self.written.is_empty() => return Err(Error::new(ErrorKind::Meaning, "the DTD declares no element")),
            [] => "every element is the child of another".to_owned(),
            several => {
                let shown: Vec<&str> = several.iter().take(CANDIDATES_SHOWN).map(|&at| &*self.written[at]).collect();
                let more = if several.len() > shown.len() { " and more" } else { "" };
                format!("it could be {}{more}", shown.join(", "))
            }
        };
        Err(Error::new(ErrorKind::Meaning, format!("the root element is not given, and {cause}"))
            .with_help("add a line `root NAME` to the spec, or pass --root NAME"))
    }
}
