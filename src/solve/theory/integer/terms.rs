//! The sparse part of a tableau's row. Nearly all of the simplex's time goes here, so whole rows are kept in machine
//! words for as long as they fit.

use num_integer::Integer;

use crate::datatypes::Rational;

/// Columns in order, each with a whole factor other than zero.
#[derive(Clone, Debug)]
pub enum Terms {
    /// No factor is `i64::MIN`.
    Narrow(Vec<(u32, i64)>),
    Wide(Vec<(u32, Rational)>),
}

#[inline]
fn narrow(number: i128) -> Option<i64> {
    i64::try_from(number).ok().filter(|&number| number != i64::MIN)
}

fn narrowed(number: &Rational) -> Option<i64> {
    narrow(number.to_i64()?.into())
}

impl Terms {
    pub fn new(terms: impl Iterator<Item = (u32, Rational)> + Clone) -> Self {
        let narrow = terms.clone().map(|(column, factor)| Some((column, narrowed(&factor)?))).collect::<Option<_>>();
        narrow.map_or_else(|| Self::Wide(terms.collect()), Self::Narrow)
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(terms) => terms.len(),
            Self::Wide(terms) => terms.len(),
        }
    }

    /// What being wide adds to its work and its memory.
    #[inline]
    pub fn surcharge(&self) -> usize {
        match self {
            Self::Narrow(_) => 0,
            Self::Wide(terms) => terms.iter().map(|term| 1 + term.1.heap_words()).sum(),
        }
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (u32, Rational)> + Clone {
        (0..self.len()).map(|index| match self {
            Self::Narrow(terms) => (terms[index].0, terms[index].1.into()),
            Self::Wide(terms) => terms[index].clone(),
        })
    }

    #[inline]
    pub fn factor(&self, column: u32) -> Option<Rational> {
        match self {
            Self::Narrow(terms) => Some(terms[terms.binary_search_by_key(&column, |term| term.0).ok()?].1.into()),
            Self::Wide(terms) => Some(terms[terms.binary_search_by_key(&column, |term| term.0).ok()?].1.clone()),
        }
    }

    /// `own * self + theirs * other`, without one of its own columns.
    pub fn combined(&self, own: &Rational, theirs: &Rational, other: &Self, dropped: u32) -> Self {
        if let (Self::Narrow(left), Self::Narrow(right), Some(own), Some(theirs)) =
            (self, other, narrowed(own), narrowed(theirs))
            && let Some(terms) = merged(left, right, dropped, &0, |a, b| {
                narrow(i128::from(own) * i128::from(*a) + i128::from(theirs) * i128::from(*b))
            })
        {
            return Self::Narrow(terms);
        }
        let [left, right] = [self, other].map(|terms| terms.iter().collect::<Vec<_>>());
        let mix = |a: &Rational, b: &Rational| Some(&(own * a) + &(theirs * b));
        Self::new(merged(&left, &right, dropped, &Rational::ZERO, mix).unwrap_or_default().iter().cloned())
    }

    /// Divides by the greatest divisor that its factors share with a positive number, and gives that.
    pub fn cancel(&mut self, number: Rational) -> Rational {
        if let (Self::Narrow(terms), Some(number)) = (&mut *self, narrowed(&number)) {
            // One division first spares most of the binary algorithm's rounds.
            let common =
                terms.iter().try_fold(number, |common, term| (common > 1).then(|| common.gcd(&(term.1 % common))));
            let Some(common @ 2..) = common else { return Rational::ONE };
            terms.iter_mut().for_each(|term| term.1 /= common);
            return common.into();
        }
        let common =
            self.iter().fold(number, |common, term| if common == Rational::ONE { common } else { common.gcd(&term.1) });
        let divided: Vec<_> = self.iter().map(|(column, factor)| (column, &factor / &common)).collect();
        *self = Self::new(divided.iter().cloned());
        common
    }

    /// With one column in place of another, and every sign changed if that is asked for.
    pub fn exchanged(&self, dropped: u32, (column, factor): (u32, Rational), negates: bool) -> Self {
        let added =
            narrowed(&factor).map_or_else(|| Self::Wide(vec![(column, factor)]), |it| Self::Narrow(vec![(column, it)]));
        let sign = Rational::from(if negates { -1 } else { 1 });
        self.combined(&sign, &sign, &added, dropped)
    }
}

#[inline]
fn merged<N: PartialEq>(
    left: &[(u32, N)],
    right: &[(u32, N)],
    dropped: u32,
    zero: &N,
    mix: impl Fn(&N, &N) -> Option<N>,
) -> Option<Vec<(u32, N)>> {
    let mut terms = Vec::with_capacity(left.len() + right.len());
    let mut rest = right.iter().peekable();
    for (column, factor) in left.iter().filter(|term| term.0 != dropped) {
        while let Some((earlier, factor)) = rest.next_if(|term| term.0 < *column) {
            terms.push((*earlier, mix(zero, factor)?));
        }
        let sum = mix(factor, rest.next_if(|term| term.0 == *column).map_or(zero, |term| &term.1))?;
        if sum != *zero {
            terms.push((*column, sum));
        }
    }
    for (column, factor) in rest {
        terms.push((*column, mix(zero, factor)?));
    }
    Some(terms)
}
