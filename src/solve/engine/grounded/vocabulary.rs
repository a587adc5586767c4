//! The strings that are worth trying in each field, as the rules' tests have suggested them so far.

use std::hash::BuildHasher;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::skeleton::{CellId, Skeleton};
use crate::core::{Atomic, Check, QName, Test, TypeId};
use crate::datatypes::plausible::{Dice, Examples, Hint, Setting, Theme, mix};
use crate::datatypes::xsd::Primitive;
use crate::datatypes::{Domain, IdRole, Language, Rational};

/// A field gets no more candidates than this, unless it is enriched.
const MOST_CANDIDATES: usize = 40;
const MOST_ENRICHED: usize = 260;
/// An enumeration that is no longer is tried in full.
pub const SHORT_LIST: usize = 12;
const MOST_NUMBERS: usize = 8;
const MOST_YEARS: usize = 5;
/// No code list has both.
pub const OUTSIDERS: [&str; 2] = ["ZZ9", "9 Z"];
/// The tests of a field are combined if there are no more than this.
const MOST_COMBINED: usize = 6;

/// The parent's type, the element's own, and the attribute's name.
type FieldKey = (Option<TypeId>, Option<TypeId>, Option<QName>);

type Constants = Vec<Atomic<'static>>;
/// The address of a function of the rules, and its arguments.
type Call = (usize, Vec<Constants>);

#[derive(Clone, Default)]
pub struct Vocabulary {
    fields: IndexMap<FieldKey, Arc<Field>, FxBuildHasher>,
    /// It decides the values that no rule has an opinion on.
    pub seed: u64,
    /// For each uniform theme, the value that the document has for it.
    pub uniform: Vec<(Theme, Arc<str>)>,
    /// Counts changes.
    pub version: u64,
    /// How many more of its candidates a cell offers to one that it is compared with.
    pub sharing: usize,
    /// The first numbers that values were compared with.
    numbers: Vec<Rational>,
    /// Those that ordered dates may lie in, besides their usual ones.
    years: Vec<String>,
    /// The addresses of the assertions that have too many cases to try.
    pub unwieldy: Vec<usize>,
    /// What calls have given. `None` stands for an error.
    pub results: Arc<FxHashMap<Call, Option<Constants>>>,
}

#[derive(Clone, Default)]
pub struct Field {
    pub candidates: IndexSet<Arc<str>, FxBuildHasher>,
    /// Whether rules compute with it.
    pub is_numeric: bool,
    /// Whether a number in it may need more decimals than usual.
    pub is_fine: bool,
    /// Whether it holds dates that rules put in order.
    pub is_calendar: bool,
    pub is_read: bool,
    /// Whether it is added up or worked out.
    pub is_term: bool,
    /// Whether it is held to a few values, to keep a product linear.
    pub is_factor: bool,
    /// The first list that it was looked up in.
    pub codes: Option<Arc<[Box<str>]>>,
    tests: Vec<Test>,
    /// Hashes of the hints that it has had.
    heard: FxHashSet<u64>,
    enriched: u8,
}

impl Field {
    /// Whether it stays open to arithmetic when all else is fixed.
    pub fn is_amount(&self) -> bool {
        self.is_term && !self.is_factor
    }

    /// Whether other values are likely to depend on which one it has.
    pub fn is_decisive(&self) -> bool {
        self.is_numeric || self.is_calendar || self.has_few_codes()
    }

    pub fn has_few_codes(&self) -> bool {
        self.codes.as_ref().is_some_and(|codes| codes.len() <= SHORT_LIST)
    }

    pub fn is_full(&self) -> bool {
        self.candidates.len() >= MOST_CANDIDATES
    }

    pub fn is_enriched(&self) -> bool {
        self.enriched > 0
    }
}

fn key_of(skeleton: &Skeleton, cell: CellId) -> FieldKey {
    let slot = &skeleton[cell.0];
    (slot.parent.and_then(|parent| skeleton[parent].type_id), slot.type_id, cell.1.map(|_| skeleton.name(cell).clone()))
}

impl Vocabulary {
    pub fn field(&self, skeleton: &Skeleton, cell: CellId) -> Arc<Field> {
        self.fields.get(&key_of(skeleton, cell)).cloned().unwrap_or_default()
    }

    fn field_mut(&mut self, skeleton: &Skeleton, cell: CellId) -> &mut Field {
        Arc::make_mut(self.fields.entry(key_of(skeleton, cell)).or_default())
    }

    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// For what makes no difference to the formula at hand.
    pub fn note(
        &mut self,
        skeleton: &Skeleton,
        cell: CellId,
        is_known: fn(&Field) -> bool,
        note: impl FnOnce(&mut Field),
    ) {
        if !is_known(&self.field(skeleton, cell)) {
            note(self.field_mut(skeleton, cell));
        }
    }

    pub fn years(&self) -> &[String] {
        &self.years
    }

    pub fn forget_years(&mut self) {
        self.years.clear();
    }

    pub fn note_year(&mut self, year: &str) {
        if self.years.len() < MOST_YEARS && !self.years.iter().any(|known| known == year) {
            self.years.push(year.to_owned());
            self.version += 1;
        }
    }

    /// The value that the cell has unless a rule needs another.
    pub fn usual(&self, skeleton: &Skeleton, cell: CellId, domain: &Domain) -> Arc<str> {
        if let Some(chosen) = &skeleton.choice(cell).value {
            return Arc::clone(chosen);
        }
        let theme = (!self.uniform.is_empty()).then(|| Hint::of(&skeleton.name(cell).local).theme).flatten();
        let common = self.uniform.iter().find(|(own, text)| Some(*own) == theme && domain.accepts(text));
        common.map_or_else(|| self.drawn(skeleton, cell, domain), |(_, text)| Arc::clone(text))
    }

    /// The value that the seed gives the cell.
    pub fn drawn(&self, skeleton: &Skeleton, cell: CellId, domain: &Domain) -> Arc<str> {
        let (name, owner) = (&skeleton.name(cell).local, &skeleton[cell.0].name.local);
        let serial = (cell.0.index() as u64) << 8 | cell.1.map_or(0, |index| index as u64 + 1);
        if domain.id_role() == IdRole::Id {
            let own = format!("{owner}-{}", cell.0.index());
            return if domain.accepts(&own) { own } else { domain.members().nth(cell.0.index()).unwrap_or(own) }.into();
        }
        // Rules match up the rates in different places, and would rather bend the amounts than a rate.
        let rate = Theme::of_rate(name);
        let around = skeleton.lineage(cell.0).map(|slot| &skeleton[slot].name.local);
        let hint = Hint::nested(cell.1.map(|_| name).into_iter().chain(around).map(|name| Hint::of(name)));
        let named = rate.or(hint.theme);
        let mut dice =
            Dice::new(self.seed, if rate.is_some() || named.is_some_and(Theme::is_uniform) { 0 } else { serial });
        let setting = Setting { document: self.seed, record: 0, phase: hint.phase };
        if let Some(listed) = domain.enumeration() {
            return dice.pick(&listed).map_or("", String::as_str).into();
        }
        let primitive = domain.simple_type().map_or(Some(Primitive::String), |simple| simple.primitive());
        let is_binary = matches!(primitive, Some(Primitive::Base64Binary | Primitive::HexBinary));
        let themes = named
            .filter(|_| !is_binary)
            .into_iter()
            .chain(primitive.map_or(&[][..], Theme::of_primitive).iter().copied());
        let mut drawn = themes.map(|theme| {
            let mut text = String::new();
            theme.write(setting, &mut dice, None, &mut text);
            text
        });
        let plain = || domain.members().take(2 + serial as usize % 7).filter(|text| !text.is_empty()).last();
        let drawn = drawn.find(|text| domain.accepts(text));
        let codes = self.fields.get(&key_of(skeleton, cell)).and_then(|field| field.codes.as_ref());
        let codes = codes.filter(|codes| !codes.iter().any(|code| Some(&**code) == drawn.as_deref()));
        // Lists that are nearly the same then agree on what is uniform.
        let salt = dice.rng().next_u64();
        let code = codes.and_then(|codes| codes.iter().min_by_key(|code| mix(salt, FxBuildHasher.hash_one(code))));
        code.map(|code| code.to_string())
            .filter(|code| domain.accepts(code))
            .or(drawn)
            .or_else(plain)
            .unwrap_or_default()
            .into()
    }

    pub fn numbers(&self) -> impl Iterator<Item = Rational> + '_ {
        self.numbers.iter().cloned()
    }

    pub fn note_number(&mut self, number: Rational) {
        if self.numbers.len() < MOST_NUMBERS && !self.numbers.contains(&number) {
            self.numbers.push(number);
            self.version += 1;
        }
    }

    /// Suggests a value that passes the test, if one can be made of this part.
    pub fn offer(&mut self, skeleton: &Skeleton, cell: CellId, test: &Test, part: &str) {
        let Some(domain) = skeleton.domain(cell) else { return };
        let usual = self.usual(skeleton, cell, &domain);
        let found = guesses(part, &usual).into_iter().find(|text| test.holds(text) && domain.accepts(text));
        found
            .or_else(|| member(&domain, &test.language()?))
            .iter()
            .for_each(|text| _ = self.suggest(skeleton, cell, text));
    }

    /// Says whether the field has not had this hint before.
    pub fn is_news(&mut self, skeleton: &Skeleton, cell: CellId, hint: u64) -> bool {
        !self.field(skeleton, cell).heard.contains(&hint) && self.field_mut(skeleton, cell).heard.insert(hint)
    }

    /// Says whether it is a candidate now.
    pub fn suggest(&mut self, skeleton: &Skeleton, cell: CellId, text: &str) -> bool {
        self.add(skeleton, cell, text, MOST_CANDIDATES)
    }

    fn add(&mut self, skeleton: &Skeleton, cell: CellId, text: &str, most: usize) -> bool {
        let (has_it, length) = Some(self.field(skeleton, cell))
            .map(|it| (it.candidates.contains(text), it.candidates.len()))
            .unwrap_or_default();
        let is_new = !has_it && length < most && skeleton.domain(cell).is_some_and(|domain| domain.accepts(text));
        if is_new {
            self.field_mut(skeleton, cell).candidates.insert(text.into());
            self.version += 1;
        }
        // So many tests may be those of a list.
        if is_new && length + 1 == MOST_CANDIDATES {
            OUTSIDERS.iter().any(|outsider| self.add(skeleton, cell, outsider, MOST_ENRICHED));
        }
        has_it || is_new
    }

    pub fn make_calendar(&mut self, skeleton: &Skeleton, cell: CellId) {
        if !self.field(skeleton, cell).is_calendar {
            self.field_mut(skeleton, cell).is_calendar = true;
            self.version += 1;
        }
    }

    pub fn make_numeric(&mut self, skeleton: &Skeleton, cell: CellId, is_fine: bool) {
        let (was_numeric, was_fine) =
            Some(self.field(skeleton, cell)).map(|it| (it.is_numeric, it.is_fine)).unwrap_or_default();
        if !was_numeric || (is_fine && !was_fine) {
            let field = self.field_mut(skeleton, cell);
            (field.is_numeric, field.is_fine) = (true, is_fine || was_fine);
            self.version += 1;
        }
    }

    /// Sees to it that some candidate passes the test and some fails it. `parts` are what a passing one may be made of.
    pub fn cover(&mut self, skeleton: &Skeleton, cell: CellId, test: Test, parts: &[String]) {
        let Some(domain) = skeleton.domain(cell) else { return };
        let usual = self.usual(skeleton, cell, &domain);
        let guesses: Vec<String> = parts
            .iter()
            .flat_map(|part| guesses(part.trim(), &usual))
            .chain([usual.to_string(), "x".into(), String::new(), format!("{usual} {usual}")])
            .chain(Examples::days_in(&usual))
            .collect();
        // A whole value is a better candidate than one that only holds it.
        let is_wanted_anyway = parts.first().is_some_and(|part| test.holds(part.trim()));
        for outcome in [true, false] {
            let fits = |text: &str| test.holds(text) == outcome;
            if (outcome && is_wanted_anyway) || !self.field(skeleton, cell).candidates.iter().any(|text| fits(text)) {
                let found = guesses.iter().find(|text| fits(text) && domain.accepts(text)).cloned();
                let found = found.or_else(|| member(&domain, &signed(&test, outcome)?));
                found.iter().for_each(|text| _ = self.suggest(skeleton, cell, text));
            }
        }
        if !matches!(test.check, Check::Equals(_)) || !test.rewrites.is_empty() {
            self.field_mut(skeleton, cell).tests.push(test);
        }
    }

    /// Takes the next of a few steps that give a field many more candidates, for when the rules are still not met.
    pub fn enrich(&mut self, skeleton: &Skeleton, cell: CellId, stage: u8) {
        let (field, Some(domain)) = (self.field(skeleton, cell), skeleton.domain(cell)) else { return };
        if field.enriched > stage {
            return;
        }
        self.field_mut(skeleton, cell).enriched = stage + 1;
        let (usual, mut texts) = (self.usual(skeleton, cell, &domain), Vec::new());
        let tests = &field.tests[field.tests.len().saturating_sub(MOST_COMBINED)..];
        match stage {
            0 => {
                texts.extend(["", " ", "x", "0", "1", "-1"].map(str::to_owned));
                texts.extend([usual.to_string(), format!(" {usual}"), format!("{usual} x"), usual.to_lowercase()]);
                texts.extend(domain.enumeration().into_iter().flatten().take(MOST_CANDIDATES));
                if field.is_numeric {
                    let odd = self.numbers().take(2).flat_map(|own| [format!("+{own}"), format!("0{own}")]);
                    texts.extend(odd.filter(|text| domain.simple_type().is_none_or(|own| own.is_portable(text))));
                    self.make_numeric(skeleton, cell, true);
                }
            }
            1 => texts.extend((0..=tests.len()).filter_map(|failed| {
                let mut each = tests.iter().enumerate().map(|(index, test)| signed(test, index != failed));
                member(&domain, &each.try_fold(Language::all(), |all, own| all.intersect(&own?))?)
            })),
            // One in ten, or in a hundred, of these has the right check digits.
            _ => {
                let passed = |text: &&Arc<str>| tests.iter().filter(|test| test.holds(text)).count();
                let numbered = field
                    .candidates
                    .iter()
                    .chain([&usual])
                    .filter(|text| text.bytes().rev().take(2).filter(u8::is_ascii_digit).count() == 2);
                if let Some(best) = numbered.max_by_key(passed) {
                    let first = mix(self.seed, 0) % 100;
                    texts.extend(
                        (first..first + 100).map(|number| format!("{}{:02}", &best[..best.len() - 2], number % 100)),
                    );
                }
            }
        }
        texts.iter().for_each(|text| _ = self.add(skeleton, cell, text, MOST_ENRICHED));
    }
}

/// The candidates that a domain has by itself.
pub fn own_candidates(domain: &Domain) -> Vec<String> {
    let is_boolean = domain.simple_type().is_some_and(|simple| simple.primitive() == Some(Primitive::Boolean));
    let listed = domain.enumeration().or_else(|| is_boolean.then(|| vec!["true".into(), "false".into()]));
    listed.into_iter().flatten().take(SHORT_LIST).filter(|text| domain.accepts(text)).collect()
}

fn guesses(part: &str, usual: &str) -> [String; 3] {
    [part.to_owned(), format!("{part}{usual}"), format!("{usual}{part}")]
}

fn signed(test: &Test, outcome: bool) -> Option<Language> {
    test.language().map(|passing| if outcome { passing } else { passing.complement() })
}

fn member(domain: &Domain, language: &Language) -> Option<String> {
    domain.members_in(language).next()
}
