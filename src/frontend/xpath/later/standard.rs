//! What the standards define, so that a function which is left out can be told from one that is misspelled.

pub const CODEPOINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// The index of the argument that names a collation.
pub fn collation_index(function: &str) -> Option<usize> {
    match function {
        "distinct-values" | "min" | "max" => Some(1),
        "compare" | "contains" | "contains-token" | "deep-equal" | "ends-with" | "index-of" | "starts-with"
        | "substring-after" | "substring-before" => Some(2),
        _ => None,
    }
}

/// Whether the standard gives a function a form that the library leaves out.
pub fn has_other_form(function: &str, arguments: usize) -> bool {
    matches!((function, arguments), ("id", 2) | ("format-number", 3) | ("resolve-uri", 1) | ("sort", 2 | 3))
}

/// Those of XPath 3.1 and XSLT 3.0.
const FUNCTIONS: &str = "\
    QName abs accumulator-after accumulator-before adjust-date-to-timezone adjust-dateTime-to-timezone \
    adjust-time-to-timezone analyze-string apply available-environment-variables available-system-properties base-uri \
    collation-key collection contains-token copy-of current-group current-grouping-key current-merge-group \
    current-merge-key current-output-uri default-language doc doc-available document document-uri element-available \
    element-with-id environment-variable error escape-html-uri filter fold-left fold-right for-each for-each-pair \
    format-date format-dateTime format-integer format-number format-time function-arity function-available \
    function-lookup function-name generate-id has-children idref in-scope-prefixes innermost iri-to-uri json-doc \
    json-to-xml key load-xquery-module local-name-from-QName namespace-uri-for-prefix namespace-uri-from-QName nilled \
    node-name normalize-unicode outermost parse-ietf-date parse-json parse-xml parse-xml-fragment path \
    prefix-from-QName random-number-generator regex-group resolve-QName resolve-uri serialize snapshot sort \
    static-base-uri stream-available system-property trace transform type-available unordered unparsed-entity-public-id \
    unparsed-entity-uri unparsed-text unparsed-text-available unparsed-text-lines uri-collection xml-to-json";

/// For a name that the library does not have.
pub fn is_function(name: &str) -> bool {
    FUNCTIONS.split(' ').any(|known| known == name)
}
