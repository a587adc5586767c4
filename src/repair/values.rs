//! Chooses a value that a type accepts: near the one that it refused, or else a plausible one.

use crate::datatypes::plausible::{Dice, Hint, Setting, Theme};
use crate::datatypes::{Domain, IdRole, Rational};
use crate::source::resemblance;

/// A value is cut short by no more characters than this.
const MOST_CUTS: usize = 512;

/// `names` are those of its holder and of the element around that. Each new ID must get another `serial`.
pub fn value_for(domain: &Domain, old: Option<&str>, [name, owner]: [&str; 2], serial: usize) -> String {
    let near = old.map(str::trim).filter(|old| !old.is_empty()).and_then(|old| nearest(domain, old));
    near.or_else(|| plausible(domain, [name, owner], serial)).unwrap_or_default()
}

fn nearest(domain: &Domain, old: &str) -> Option<String> {
    if let Some(listed) = domain.enumeration() {
        return listed.into_iter().min_by_key(|text| resemblance(old, text));
    }
    let joined = |with: &str| old.split_whitespace().collect::<Vec<_>>().join(with);
    let respelled =
        [joined(" "), old.replace(',', "."), old.to_uppercase(), old.to_lowercase(), joined("-"), joined("")];
    let mut candidates = Vec::from(respelled);
    if let Some(number) =
        Rational::parse(old).filter(|_| domain.members().next().is_some_and(|own| Rational::parse(&own).is_some()))
    {
        let half = &Rational::ONE / &2.into();
        let scales = (0..=8).rev().map(Rational::power_of_ten);
        candidates.extend(scales.map(|scale| (&(&(&number * &scale) + &half).floor() / &scale).to_string()));
        let mut edges = domain.boundaries();
        edges.sort_by_cached_key(|edge| Rational::parse(edge).map(|edge| (&edge - &number).abs()));
        candidates.extend(edges);
    }
    candidates.extend([format!("_{old}"), format!("{old}T00:00:00")]);
    let starts = old.char_indices().skip(1).take(MOST_CUTS).map(|(end, _)| old[..end].to_owned());
    candidates.extend(starts.collect::<Vec<_>>().into_iter().rev());
    candidates.into_iter().find(|text| domain.accepts(text))
}

fn plausible(domain: &Domain, [name, owner]: [&str; 2], serial: usize) -> Option<String> {
    if domain.id_role() == IdRole::Id {
        return Some(format!("{owner}-{serial}"))
            .filter(|own| domain.accepts(own))
            .or_else(|| domain.members().nth(serial));
    }
    let primitive = domain.simple_type().and_then(|simple| simple.primitive());
    let hint = Hint::nested([name, owner].into_iter().map(Hint::of));
    let themes = hint.theme.into_iter().chain(primitive.map_or(&[][..], Theme::of_primitive).iter().copied());
    let mut dice = Dice::new(0, serial as u64);
    let drawn = themes.map(|theme| {
        let mut text = String::new();
        theme.write(Setting { document: 0, record: 0, phase: hint.phase }, &mut dice, None, &mut text);
        text
    });
    let mut candidates =
        drawn.chain([name.to_owned()]).filter(|text| domain.enumeration().is_none() && domain.accepts(text));
    candidates.next().or_else(|| domain.members().take(2).find(|text| !text.is_empty()))
}
