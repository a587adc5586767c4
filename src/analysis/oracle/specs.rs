//! Random small DTDs and rules.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The elements below the root `r`. Each has an attribute `x`.
pub const NAMES: [&str; 3] = ["a", "b", "c"];

const AXES: [&str; 11] = [
    "child",
    "child",
    "descendant",
    "descendant-or-self",
    "parent",
    "ancestor",
    "ancestor-or-self",
    "following-sibling",
    "preceding-sibling",
    "following",
    "preceding",
];

/// Which part of the language the rules use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    Navigation,
    Joins,
    References,
    Numbers,
    Text,
}

pub struct Schema {
    pub text: String,
    /// For each element: the ways to write its attribute, and the texts that may stand around its children.
    pub spellings: BTreeMap<&'static str, (Vec<String>, Vec<&'static str>)>,
}

pub struct Random {
    rng: Xoshiro256PlusPlus,
    flavour: Flavour,
}

impl Flavour {
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Navigation | Self::Joins)
    }
}

impl Random {
    pub fn new(seed: u64, flavour: Flavour) -> Self {
        Self { rng: Xoshiro256PlusPlus::seed_from_u64(seed), flavour }
    }

    fn below(&mut self, count: u32) -> u32 {
        self.rng.random_range(0..count)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize]
    }

    fn particle(&mut self, depth: u32) -> String {
        let item = match self.below(4) {
            0 if depth > 0 => format!("({}, {})", self.particle(depth - 1), self.particle(depth - 1)),
            1 | 2 if depth > 0 => format!("({} | {})", self.particle(depth - 1), self.particle(depth - 1)),
            _ => self.pick(&NAMES).to_owned(),
        };
        item + self.pick(&["", "?", "?", "*", "*", "+"])
    }

    pub fn schema(&mut self) -> Schema {
        let mut schema = Schema { text: String::new(), spellings: BTreeMap::new() };
        for name in ["r"].into_iter().chain(NAMES) {
            let (content, texts) = match (self.below(5), self.flavour) {
                _ if name == "r" => {
                    (format!("({}, {})", self.particle(2), self.pick(&["a?", "b*", "c?", "(a | b | c)*"])), vec![""])
                }
                (0 | 1, Flavour::Text) => ("(#PCDATA)".to_owned(), vec!["", "k", "l", "kl", " "]),
                (2 | 3, Flavour::Text) => ("(#PCDATA | a | b)*".to_owned(), vec!["", "k", "l"]),
                (0 | 1, _) => ("EMPTY".to_owned(), vec![""]),
                _ => (format!("({})", self.particle(1)), vec![""]),
            };
            let (kind, values): (&str, &[&str]) = match (self.below(4), self.flavour) {
                (_, Flavour::Text) => ("CDATA", &["k"]),
                (0 | 1, Flavour::References) => ("ID", &["k", "l", "m"]),
                (2, Flavour::References) => ("IDREF", &["k", "l", "m"]),
                (_, Flavour::References) => ("IDREFS", &["k", "l", "k l", "k k"]),
                (0, Flavour::Numbers) => ("(1 | 2)", &["1", "2"]),
                (_, Flavour::Numbers) => ("CDATA", &["k", "1", "1.0", "1.5", "3"]),
                (0, _) => ("(k | l)", &["k", "l"]),
                _ => ("CDATA", &["k", "l", ""]),
            };
            let mut attributes: Vec<String> = values.iter().map(|value| format!(" x='{value}'")).collect();
            let presence = self.pick(&["#IMPLIED", "#IMPLIED", "#REQUIRED"]);
            attributes.extend((presence == "#IMPLIED").then(String::new));
            schema.text += &format!("<!ELEMENT {name} {content}>");
            if name == "r" {
                attributes = vec![String::new()];
            } else {
                schema.text += &format!("<!ATTLIST {name} x {kind} {presence}>");
            }
            schema.spellings.insert(name, (attributes, texts));
        }
        schema
    }

    pub fn depth_bound(&mut self) -> Option<u64> {
        self.pick(&[None, None, None, None, None, Some(2), Some(3)])
    }

    /// Rules, each with whether it is to hold.
    pub fn goals(&mut self) -> Vec<(String, bool)> {
        (0..=self.below(3)).map(|_| (self.rule(), self.below(6) > 0)).collect()
    }

    fn test(&mut self) -> &'static str {
        match self.flavour {
            Flavour::Text => self.pick(&["a", "b", "c", "*", "text()", "text()", "node()"]),
            _ => self.pick(&["a", "b", "c", "*"]),
        }
    }

    fn rule(&mut self) -> String {
        if self.flavour == Flavour::Navigation || self.below(2) == 0 {
            return match self.below(8) {
                0 => format!("require {} within //{}", self.condition(1), self.test()),
                1 => format!("require //{}/{} except //{}/{}", self.test(), self.step(0), self.test(), self.step(1)),
                2 => format!(
                    "require count(//{}[{}]) {} {}",
                    self.test(),
                    self.condition(0),
                    self.comparison(),
                    self.below(4)
                ),
                _ => {
                    format!("{} //{}[{}]", self.pick(&["require", "require", "forbid"]), self.test(), self.condition(2))
                }
            };
        }
        let width = self.pick(&[1, 1, 1, 2]);
        let (one, other) = (self.selection(width), self.selection(width));
        let rule = match self.below(9) {
            0 | 1 => format!("key {one}"),
            2 => format!("unique {one}"),
            3 => format!("include {one} -> {other}"),
            4 | 5 => format!("keyref {one} -> {other}"),
            6 => format!(
                "card {} {}",
                if self.below(2) == 0 { &one } else { ".//a {}" },
                self.pick(&["2..2", "1..2", "2..*"])
            ),
            7 => format!("functional {one} -> {{{}}}", self.field()),
            _ if self.flavour == Flavour::References => {
                format!("inverse //{} {{id(@x)}} <-> //{} {{id(@x)}}", self.test(), self.test())
            }
            _ => format!("inverse //{} {{{}}} <-> //{} {{{}}}", self.test(), self.step(0), self.test(), self.step(0)),
        };
        if self.below(4) == 0 { format!("{rule} within //{}", self.pick(&["r", "a", "b"])) } else { rule }
    }

    fn selection(&mut self, width: usize) -> String {
        let fields: Vec<&str> = (0..width).map(|_| self.field()).collect();
        format!(".//{} {{{}}}", self.pick(&["a", "b", "c", "*"]), fields.join(", "))
    }

    fn field(&mut self) -> &'static str {
        match self.flavour {
            Flavour::Text => self.pick(&[".", ".", "text()", "*", "@x"]),
            Flavour::References => self.pick(&["@x", "tokenize(@x)", "id(@x)/@x"]),
            _ => self.pick(&["@x", "@x", "@x", "@x", "*/@x", "../@x", ".", "string(@x)"]),
        }
    }

    fn comparison(&mut self) -> &'static str {
        self.pick(&["=", "=", "!=", "<", "<=", ">", ">="])
    }

    fn step(&mut self, depth: u32) -> String {
        let (axis, test) = (self.pick(&AXES), self.test());
        // The automaton is exact for positions only where the axis is a line.
        let is_linear = !["following", "preceding"].contains(&axis) && !axis.starts_with("descendant");
        let predicate = match self.below(6) {
            0 | 1 if depth > 0 => format!("[{}]", self.condition(depth - 1)),
            2 if is_linear || self.flavour != Flavour::Navigation => self
                .pick(&["[1]", "[2]", "[last()]", "[position() > 1]", "[position() != last()]", "[@x][1]", "[2][@x]"])
                .to_owned(),
            _ => String::new(),
        };
        format!("{axis}::{test}{predicate}")
    }

    fn path(&mut self, depth: u32) -> String {
        match self.below(8) {
            0 => format!("//{}", self.test()),
            1 | 2 => format!("{}/{}", self.step(depth), self.step(depth)),
            3 => format!("({} | {})", self.step(0), self.step(depth)),
            4 if self.flavour == Flavour::References => format!("id({})", self.pick(&["@x", "'k'", "//*/@x", "*/@x"])),
            4 => format!("@x/{}", self.step(0)),
            _ => self.step(depth),
        }
    }

    fn values(&mut self) -> String {
        match self.below(4) {
            0 | 1 if self.flavour == Flavour::Text => self.pick(&[".", "text()", "*", "..", "//a"]).to_owned(),
            0 | 1 => "@x".to_owned(),
            _ => format!("{}/@x", self.path(0)),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        match self.below(if self.flavour == Flavour::Navigation { 9 } else { 15 }) {
            0 | 1 if depth > 0 => format!("not({})", self.condition(depth - 1)),
            2 if depth > 0 => format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.pick(&["and", "and", "or"]),
                self.condition(depth - 1)
            ),
            3 => format!("{} {} 'k'", self.values(), self.pick(&["=", "!="])),
            4 => {
                let axis = self.pick(&["child", "descendant", "ancestor", "preceding-sibling", "following-sibling"]);
                format!("count({axis}::{}) {} {}", self.test(), self.comparison(), self.below(3))
            }
            5 => self
                .pick(&["@x", "not(@x)", "local-name() = 'a'", "starts-with(@x, 'k')", "lang('en')", "@*"])
                .to_owned(),
            9.. => self.data_condition(),
            _ => self.path(depth),
        }
    }

    fn data_condition(&mut self) -> String {
        let (one, other, comparison) = (self.values(), self.values(), self.comparison());
        match (self.flavour, self.below(6)) {
            (Flavour::Numbers, 0) => format!("{one} {comparison} {}", self.pick(&["1", "1.5", "2"])),
            (Flavour::Numbers, 1) => {
                format!("sum({one}) {comparison} {other} {} 2", self.pick(&["+", "*", "div", "mod"]))
            }
            (Flavour::Numbers, 2) => format!("{one} {comparison} count({other})"),
            (Flavour::Numbers, 5) => {
                format!("{} {comparison} 2", self.pick(&["@x + 1", "5 - @x * 2", "floor(@x) div -1", "@x mod 2"]))
            }
            (Flavour::Text, 3) => {
                format!("{} = 'l'", self.pick(&["substring(., 2)", "substring(., 0, 2)", "substring-after(., 'k')"]))
            }
            (Flavour::Numbers, 3 | 4) => format!("{one} {comparison} {other}"),
            (Flavour::Text, 0) => {
                format!("{}({one}, {})", self.pick(&["contains", "starts-with"]), self.pick(&["'k'", "'kl'", "@x"]))
            }
            (Flavour::Text, 1) => format!("string-length({one}) {comparison} 1"),
            (Flavour::Text, 2) => format!("normalize-space({one}) = '{}'", self.pick(&["", "k", "kl"])),
            (Flavour::References, 0 | 1) => format!("count(tokenize({one})) {comparison} {}", self.below(3)),
            (_, 0) => format!(
                "count({}) {comparison} count({}) {} 2",
                self.path(0),
                self.path(0),
                self.pick(&["+", "-", "*", "mod"])
            ),
            (_, 1) => format!("count(distinct-values({one})) {comparison} {}", self.below(3)),
            (_, 2) => format!("string({one}) = string({other})"),
            (_, 3) if self.flavour == Flavour::Joins => {
                format!("//*[@x = current()/@x] {} {}", self.pick(&["intersect", "except"]), self.path(0))
            }
            _ => format!("{one} {} {other}", self.pick(&["=", "=", "!="])),
        }
    }
}
