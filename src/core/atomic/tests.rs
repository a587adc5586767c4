//! Casts, comparisons and arithmetic against worked examples. A value is written `type:text`, an error as its code.

use super::*;
use crate::datatypes::Comparison;

fn value(written: &str) -> Atomic<'_> {
    let (name, text) = written.split_once(':').unwrap();
    Atomic::Untyped(text.into()).cast(AtomicType::named(name).unwrap()).unwrap()
}

fn shown(result: Evaluated<Atomic>) -> String {
    result.map_or_else(|error| error.code().to_owned(), |it| format!("{}:{}", it.atomic_type().name(), it.text()))
}

#[test]
fn casts_follow_the_table() {
    for (from, to, expected) in [
        ("string: +01.50 ", "decimal", "decimal:1.5"),
        ("string:1.0", "integer", "FORG0001"),
        ("string:infinity", "double", "FORG0001"),
        ("string:1000000", "double", "double:1.0E6"),
        ("string:3355443.25", "float", "float:3.3554432E6"),
        ("string:-0", "float", "float:-0"),
        ("string:.00000025", "float", "float:2.5E-7"),
        ("double:0.1", "decimal", "decimal:0.1000000000000000055511151231257827021181583404541015625"),
        ("double:-128.9", "byte", "byte:-128"),
        ("integer:128", "byte", "FORG0001"),
        ("double:NaN", "integer", "FOCA0002"),
        ("double:NaN", "boolean", "boolean:false"),
        ("string: a\tb ", "token", "token:a b"),
        ("integer:1", "NCName", "FORG0001"),
        ("hexBinary:fF00", "base64Binary", "base64Binary:/wA="),
        ("string:AA==AA==", "base64Binary", "FORG0001"),
        ("string:2023-12-31T24:00:00-00:00", "dateTime", "dateTime:2024-01-01T00:00:00Z"),
        ("string:2023-02-29", "date", "FORG0001"),
        ("dateTime:-0044-03-15T09:05:01.250-05:30", "gYearMonth", "gYearMonth:-0044-03-05:30"),
        ("dateTime:-0044-03-15T09:05:01.250-05:30", "time", "time:09:05:01.25-05:30"),
        ("date:2024-02-29", "time", "XPTY0004"),
        ("duration:-P14M3DT25H0.5S", "dayTimeDuration", "dayTimeDuration:-P4DT1H0.5S"),
        ("duration:P3D", "yearMonthDuration", "yearMonthDuration:P0M"),
        ("string:PT99999999999999999999999999999999999999999999999999S", "duration", "FODT0002"),
        ("string:P1M", "dayTimeDuration", "FORG0001"),
        ("anyURI:1", "integer", "XPTY0004"),
    ] {
        assert_eq!(shown(value(from).cast(AtomicType::named(to).unwrap())), expected, "{from} as {to}");
    }
}

#[test]
fn arithmetic_keeps_types_and_precision() {
    use Operator::*;
    for (left, operator, right, expected) in [
        ("decimal:0.1", Add, "decimal:0.2", "decimal:0.3"),
        ("long:9223372036854775807", Add, "byte:1", "integer:9223372036854775808"),
        ("integer:2", Divide, "integer:300", "decimal:0.006666666666666667"),
        ("decimal:2.5", Divide, "decimal:300", "decimal:0.0083333333333333333"),
        ("integer:3", Divide, "integer:524288", "decimal:0.000005722045898437"),
        ("decimal:-7.5", Modulo, "integer:2", "decimal:-1.5"),
        ("decimal:-7.5", IntegerDivide, "float:2", "integer:-3"),
        ("integer:1", Modulo, "decimal:0", "FOAR0001"),
        ("untypedAtomic:1", Divide, "integer:0", "double:INF"),
        ("string:1", Add, "integer:1", "XPTY0004"),
        ("date:2024-01-31", Add, "yearMonthDuration:P1M", "date:2024-02-29"),
        ("date:0001-01-01", Subtract, "dayTimeDuration:PT1S", "date:-0001-12-31"),
        ("yearMonthDuration:P13M", Add, "date:-0001-12-01", "date:0002-01-01"),
        ("time:23:00:00Z", Add, "dayTimeDuration:P2DT2H", "time:01:00:00Z"),
        ("date:2024-03-01+01:00", Subtract, "date:2024-02-28", "dayTimeDuration:P1DT23H"),
        ("double:0.1", Multiply, "dayTimeDuration:PT1S", "dayTimeDuration:PT0.1S"),
        ("yearMonthDuration:P5M", Divide, "integer:-2", "yearMonthDuration:-P2M"),
        ("duration:P1D", Multiply, "integer:2", "XPTY0004"),
    ] {
        assert_eq!(shown(value(left).arithmetic(operator, &value(right))), expected, "{left} {operator:?} {right}");
    }
}

#[test]
fn squaring_ends_at_the_limit() {
    for start in ["integer:7", "decimal:0.7"] {
        let squared = (0..20).try_fold(value(start), |it, _| it.arithmetic(Operator::Multiply, &it));
        assert!(squared.unwrap_err().is_limit());
    }
}

#[test]
fn keys_agree_with_equality() {
    let values = [
        "integer:1",
        "double:1",
        "float:1",
        "decimal:0.1",
        "double:0.1",
        "double:-0",
        "byte:0",
        "string:1",
        "anyURI:1",
        "integer:100000000000000000001",
        "integer:100000000000000000002",
        "time:12:00:00",
        "time:13:00:00+01:00",
        "gDay:---01",
        "gMonth:--01",
        "yearMonthDuration:P0M",
        "dayTimeDuration:PT0S",
        "hexBinary:",
        "base64Binary:",
    ]
    .map(value);
    for left in &values {
        for right in &values {
            assert_eq!(left.key() == right.key(), left.equals(right) == Some(true), "{left:?} {right:?}");
        }
    }
}

#[test]
fn only_general_comparisons_convert_what_is_untyped() {
    let (ten, nine) = (value("untypedAtomic:10"), value("integer:9"));
    assert_eq!(ten.compare_general(Comparison::Greater, &nine), Ok(true));
    assert_eq!(ten.compare_general(Comparison::Greater, &value("untypedAtomic:9")), Ok(false));
    assert_eq!(ten.compare(Comparison::Greater, &nine).unwrap_err().code(), "XPTY0004");
    assert_eq!(value("float:NaN").compare(Comparison::NotEqual, &nine), Ok(true));
    assert!(value("gYear:2000").order(&value("gYear:2001")).is_err());
}

#[test]
fn numbers_fill_their_pictures() {
    for (number, picture, expected) in [
        ("decimal:1234567.891", "#,##0.00", "1,234,567.89"),
        ("integer:123456789", "####,##", "1234567,89"),
        ("integer:123456789", "#,##,###", "1234,56,789"),
        ("double:2.675", "0.00", "2.68"),
        ("decimal:0.125", "#.##", ".12"),
        ("decimal:0.2", "#", "0"),
        ("decimal:-0.001", "0.0", "-0.0"),
        ("decimal:-5", "000;(0) euro", "(5) euro"),
        ("double:1.15", "0%", "115%"),
        ("double:-INF", "a0b", "-aInfinityb"),
        ("decimal:0.001234", "00.0e00", "12.3e-04"),
        ("integer:1234", "#e0", "0.1e4"),
    ] {
        assert_eq!(format_number(&value(number), picture).unwrap(), expected);
    }
    for picture in ["", "0#", "#.#0", "0,.0", "#,,#", "0.0.0", "0%%", "0 0", "0;0;0", "0e0%"] {
        assert_eq!(format_number(&Atomic::integer(1), picture).unwrap_err().code(), "FODF1310", "{picture}");
    }
}
