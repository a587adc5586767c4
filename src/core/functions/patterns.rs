//! `matches`, `replace` and `tokenize`, for patterns that may be computed.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::declaration::Parameter::Text;
use super::declaration::{Context, Declaration};
use super::signature::{STRING, general, scalar, string, string_at};
use super::strings::text;
use crate::core::{Atomic, Check, DynamicError, Evaluated, Expr, SequenceType as T, Theory, Value};
use crate::datatypes::{Pattern, PatternFault, Regex};
use crate::source::limits;
use crate::xml::chars::tokens;

/// With more compiled patterns than this, a thread forgets them all.
const MOST_KEPT: usize = 512;

pub const FUNCTIONS: &[Declaration] = &[
    scalar("matches", &[Text, STRING, STRING], T::BOOLEAN, |it| {
        with_regex(text(&it[1]), it.get(2).map_or("", text), |regex| regex.is_match(text(&it[0]))).map(Atomic::Boolean)
    })
    .requiring(2)
    .with_theory(Theory::Test(|arguments| {
        let [None, Some(pattern), flags @ ..] = arguments else { return None };
        Pattern::xpath(text(pattern), flags.iter().flatten().next().map_or("", text)).ok().map(Check::Matches)
    }))
    .raising_unless(|arguments| {
        constants(arguments).is_some_and(|[pattern, flags, _]| with_regex(&pattern, &flags, |_| Ok(())).is_ok())
    }),
    scalar("replace", &[Text, STRING, STRING, STRING], T::STRING, |it| {
        with_regex(text(&it[1]), it.get(3).map_or("", text), |regex| regex.replace(text(&it[0]), text(&it[2])))
            .map(string)
    })
    .requiring(3)
    .raising_unless(|arguments| {
        constants(arguments)
            .is_some_and(|[pattern, by, flags]| with_regex(&pattern, &flags, |regex| regex.replace("", &by)).is_ok())
    }),
    general("tokenize", &[Text, STRING, STRING], T::STRINGS, tokenize).requiring(1).raising_unless(|arguments| {
        arguments.len() == 1
            || constants(arguments)
                .is_some_and(|[pattern, flags, _]| with_regex(&pattern, &flags, |regex| regex.split("")).is_ok())
    }),
];

/// The arguments after the first, if they are constant. Those that are left out are empty.
fn constants(arguments: &[Expr]) -> Option<[String; 3]> {
    let constant = |index: usize| arguments.get(index).map_or(Some(String::new()), Expr::constant_string);
    Some([constant(1)?, constant(2)?, constant(3)?])
}

fn with_regex<R>(pattern: &str, flags: &str, apply: impl FnOnce(&Regex) -> Result<R, PatternFault>) -> Evaluated<R> {
    thread_local! {
        static KEPT: RefCell<FxHashMap<(String, String), Rc<Regex>>> = RefCell::default();
    }
    let regex = KEPT.with_borrow_mut(|kept| {
        let key = (pattern.to_owned(), flags.to_owned());
        if let Some(regex) = kept.get(&key) {
            return Ok(Rc::clone(regex));
        } else if kept.len() >= MOST_KEPT {
            kept.clear();
        }
        Ok(Rc::clone(kept.entry(key).or_insert(Rc::new(Regex::new(pattern, flags)?))))
    });
    regex.and_then(|regex| apply(&regex)).map_err(|fault| DynamicError::of_pattern(pattern, &fault))
}

fn tokenize<'a>(arguments: &[Value<'a>], context: &dyn Context<'a>) -> Evaluated<Value<'a>> {
    let whole = string_at(arguments, 0);
    context.spend(whole.len());
    if arguments.len() == 1 {
        DynamicError::check(limits::SEQUENCE_ITEMS, tokens(&whole).count())?;
        return Ok(tokens(&whole).map(|token| string(token).into_owned()).collect());
    }
    let parts = with_regex(&string_at(arguments, 1), &string_at(arguments, 2), |regex| regex.split(&whole))?;
    DynamicError::check(limits::SEQUENCE_ITEMS, parts.len())?;
    Ok(parts.into_iter().map(|range| string(whole.part(|text| &text[range]))).collect())
}
