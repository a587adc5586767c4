//! The XSLT that rule sets embed.

use xwitness::{ErrorKind, Options, Spec};

use super::{schema, showing, value};

fn function(attributes: &str, body: &str) -> String {
    format!("<xsl:function {attributes}><xsl:param name='x'/>{body}</xsl:function>")
}

#[test]
fn functions_call_themselves_and_each_other() {
    let step = |name, last, other| {
        let body = format!(
            "<xsl:choose><xsl:when test='$x = 0'><xsl:value-of select='{last}()'/></xsl:when>
            <xsl:otherwise><xsl:sequence select='f:{other}($x - 1)'/></xsl:otherwise></xsl:choose>"
        );
        function(&format!("name='f:{name}' as='xs:boolean'"), &body)
    };
    let both = step("even", "true", "odd") + &step("odd", "false", "even");
    assert_eq!(value(&both, "f:even(10), f:even(7), not(f:odd(2))", "<r/>"), "true false true");
}

#[test]
fn arguments_and_results_take_their_declared_types() {
    let half = "<xsl:function name='f:half' as='xs:decimal'><xsl:param name='x' as='xs:decimal'/>
        <xsl:variable name='y' as='xs:integer'>2</xsl:variable><xsl:value-of select='$x div $y'/></xsl:function>";
    assert_eq!(value(half, "f:half(@n) + 0.2 eq 0.3, f:half(1) instance of xs:decimal", "<r n='0.2'/>"), "true true");
}

#[test]
fn text_without_a_declared_type_is_true_whatever_it_says() {
    let no = function("name='f:no'", "<xsl:value-of select='false()'/>");
    assert_eq!(value(&no, "boolean(f:no(1)), f:no(1) = false()", "<r/>"), "true true");
}

#[test]
fn for_each_moves_the_focus_and_current() {
    let body = "<xsl:variable name='all'><xsl:for-each select='$x/a'><xsl:variable name='n' select='position()'/>
        <xsl:if test='$n > 1'><xsl:text>; </xsl:text></xsl:if>
        <xsl:value-of select='$n, ../b[@k = current()/@k]' separator='='/></xsl:for-each></xsl:variable>
        <xsl:message>listing</xsl:message><xsl:copy-of select='$all'/>";
    let document = "<r><a k='p'/><a k='q'/><b k='q'>Q</b><b k='p'>P</b></r>";
    assert_eq!(value(&function("name='f:list'", body), "f:list(.)", document), "1=P; 2=Q");
}

#[test]
fn a_terminating_message_is_an_error() {
    let stop = function("name='f:stop'", "<xsl:message terminate='yes'>no <xsl:value-of select='$x'/></xsl:message>");
    assert!(value(&stop, "f:stop(3)", "<r/>").contains("no 3"));
}

#[test]
fn keys_match_by_type_and_below_a_node() {
    let keys = "<xsl:key name='k' match='a' use='@k'/><xsl:key name='k' match='b' use='tokenize(., \" \")'/>
        <xsl:key name='size' match='*' use='count(*)'/>";
    let document = "<r><a k='1'/><g><a k='2'/><b>1 2</b></g></r>";
    let calls = "count(key('k', '1')), count(key('k', ('1', '2'))), count(key('k', '1', g)), key('size', 2.0)/name()";
    assert_eq!(value(keys, calls, document), "2 3 1 r g");
}

#[test]
fn keys_look_into_the_document_of_the_context_node() {
    let declarations = "<xsl:key name='k' match='*' use='@k'/><let name='list'><f:c k='1'>far</f:c></let>";
    let calls = "key('k', '1'), $list/key('k', '1'), key('k', '1', $list), (., $list)/key('k', '1')";
    assert_eq!(value(declarations, calls, "<r k='1'>near</r>"), "near far far near far");
}

#[test]
fn what_is_not_supported_is_refused_only_where_it_is_used() {
    for (body, words) in [
        ("<xsl:analyze-string select='$x' regex='a'/>", "`xsl:analyze-string` is not supported"),
        ("<xsl:for-each select='$x'><xsl:sort/></xsl:for-each>", "`xsl:sort` is not supported"),
        ("<a><xsl:value-of select='$x'/></a>", "inside a literal element is not supported"),
        ("<a b='{$x}'/>", "template is not supported"),
        ("<xsl:variable name='v'><xsl:copy-of select='$x/a'/></xsl:variable>", "new tree"),
    ] {
        let declared = function("name='f:f'", &format!("\n{body}"));
        let error = Spec::parse(&schema(&format!("{declared}{}", showing("f:f(.)")))).unwrap_err();
        assert!(error.message().contains(words) && error.place().unwrap().line == 3, "{error}");
        assert!(Spec::parse(&schema(&declared)).unwrap().warnings()[0].message().contains(words));
    }
}

#[test]
fn recursion_and_sequences_have_limits() {
    let endless = function("name='f:f'", "<xsl:sequence select='f:f($x), 1'/>");
    for text in [endless + &showing("f:f(1)"), showing("count(reverse(1 to 1000000000000))")] {
        let error = Spec::parse(&schema(&text)).unwrap().validate("<r/>", &Options::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
}
