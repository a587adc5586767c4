//! The functions that XSLT adds to XPath, as far as they need the rule set.

use std::sync::Arc;

use super::definitions::Lowering;
use super::files::{Tag, XSLT_NAMESPACE};
use super::keys::by_id;
use crate::core::{Documents, Expr, QName};
use crate::frontend::xpath::{StaticContext, check_arity, unsupported};
use crate::source::{Result, Span};

const EXSLT_COMMON: &str = "http://exslt.org/common";

impl<'a> Lowering<'a> {
    /// A call in an attribute of `tag`. `None` if there is no such function.
    pub fn host_call(
        &self,
        scope: &mut StaticContext,
        tag: Tag<'a>,
        name: &QName,
        mut arguments: Vec<Expr>,
        at: &Span,
    ) -> Result<Option<Expr>> {
        let (least, most) = match (&*name.namespace, &*name.local) {
            ("", "key") => (2, 3),
            ("", "document" | "id" | "element-with-id" | "idref") => (1, 2),
            ("", "doc" | "doc-available" | "system-property") | (EXSLT_COMMON, "node-set") => (1, 1),
            _ => return self.call(name, arguments, at),
        };
        check_arity(&name.to_string(), arguments.len(), least, most, at)?;
        let first = arguments.remove(0);
        let as_name = |scope: &mut StaticContext| match first.constant_string() {
            Some(text) => scope.qualified(text.trim(), at),
            None => Err(unsupported(&format!("a name that `{name}` has to compute is"), at)),
        };
        Ok(Some(match &*name.local {
            "key" => {
                let (key, values) = (as_name(scope)?, arguments.remove(0));
                self.look_up_key(scope, &key, values, arguments.pop(), at)?
            }
            "system-property" => Expr::string(system_property(&as_name(scope)?)),
            "id" | "element-with-id" | "idref" => {
                if arguments.is_empty() {
                    scope.context_item(at)?;
                }
                by_id(&*name.local == "idref", scope.strings(first), arguments.pop())
            }
            "node-set" => first,
            "doc-available" => self.documents(tag, scope.strings(first), true).exists(),
            _ => self.documents(tag, scope.strings(first), false),
        }))
    }

    pub fn documents(&self, tag: Tag<'a>, addresses: Expr, is_optional: bool) -> Expr {
        self.reads_documents.set(true);
        let call = self.library.call(&tag.file.path, &tag.span, is_optional);
        Expr::Documents(Documents(Arc::new(call)), Box::new(addresses))
    }
}

fn system_property(name: &QName) -> &'static str {
    match (&*name.namespace, &*name.local) {
        (XSLT_NAMESPACE, "version") => "2.0",
        (XSLT_NAMESPACE, "vendor" | "product-name") => env!("CARGO_PKG_NAME"),
        (XSLT_NAMESPACE, "product-version") => env!("CARGO_PKG_VERSION"),
        (XSLT_NAMESPACE, "is-schema-aware") => "no",
        _ => "",
    }
}
