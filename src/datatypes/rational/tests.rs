//! The laws of a field across the border between the two forms, and numerals against the standard library.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

fn number(numeral: &str) -> Rational {
    Rational::parse(numeral).unwrap()
}

fn random(rng: &mut Xoshiro256PlusPlus) -> Rational {
    let mut whole =
        || Rational::from((1_i128 << [0, 3, 31, 62, 63, 64, 100][rng.random_range(0..7)]) + rng.random_range(0..3) - 1);
    let (numerator, denominator) = (whole(), whole());
    let magnitude = if denominator.is_zero() || rng.random() { numerator } else { &numerator / &denominator };
    if rng.random() { -&magnitude } else { magnitude }
}

#[test]
fn both_forms_obey_the_same_laws() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..3000 {
        let [a, b, c] = [(); 3].map(|()| random(&mut rng));
        assert_eq!(&(&a + &b) - &b, a);
        assert_eq!(&(&a + &b) * &c, Rational::sum_of_products([&a, &c], [&b, &c]));
        assert_eq!(a.cmp(&b), (&a - &b).sign());
        assert!(a.floor() <= a && a < &a.floor() + &Rational::ONE && a.ceil().is_whole());
        assert_eq!(serde_json::from_str::<Rational>(&serde_json::to_string(&a).unwrap()).unwrap(), a);
        if !b.is_zero() {
            assert_eq!(&(&a / &b) * &b, a);
            assert!((&a % &b).abs() < b.abs() && (&(&a - &(&a % &b)) / &b).is_whole());
            assert_eq!((&a / &a.gcd(&b)).gcd(&(&b / &a.gcd(&b))), Rational::ONE);
        }
    }
}

#[test]
fn numerals_are_read_and_written() {
    for (written, canonical, whole_digits, places) in [
        ("+007.50", "7.5", 1, 1),
        ("-.0", "0", 0, 0),
        ("-0.00125", "-0.00125", 0, 5),
        ("0000000000000000000000.", "0", 0, 0),
        ("-9223372036854775808", "-9223372036854775808", 19, 0),
        ("100000000000000000000.000000000000000000625", "100000000000000000000.000000000000000000625", 21, 21),
        ("00000000000000000000.64", "0.64", 0, 2),
    ] {
        let value = number(written);
        assert_eq!(
            (&*value.to_string(), value.whole_digits(), value.places()),
            (canonical, whole_digits, Some(places))
        );
        assert_eq!(value, &number(&canonical.replace('.', "")) / &Rational::power_of_ten(places as i64));
    }
    ["", ".", "-", "1e3", "1.2.3", "+-1", " 1", "1_0"].iter().for_each(|text| assert_eq!(Rational::parse(text), None));
}

#[test]
fn doubles_convert_exactly_and_round_to_nearest() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for double in (0..200).map(|_| f64::from_bits(rng.random())).filter(|it| it.is_finite()).chain([5e-324, 0.1]) {
        let [exact, next] = [double, double.next_up()].map(|it| Rational::from_f64(it).unwrap());
        assert_eq!(exact.to_f64(), double);
        assert_eq!((&exact + &(&(&next - &exact) / &3.into())).to_f64(), double);
    }
    assert_eq!(Rational::from_f64(-0.375), Some(number("-0.375")));
}
