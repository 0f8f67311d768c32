//! The `#test` blocks of the user's files, which are functions that only the runtime's test entry calls.

use super::Entity;
use crate::Compiler;
use sx_ir::languages::{instantiated::Expr, linked};
use sx_ir::{Ident, Instance, Known, ModuleId, Name, Span};

pub struct Test {
    pub name: String,
    /// Where its name is written.
    pub span: Span,
    pub(crate) function: Instance,
}

impl Compiler<'_> {
    /// Has `check` check the tests too, and `lower` start the program at a test in place of `main`.
    pub fn include_tests(&mut self) {
        self.tests = Some(Vec::new());
    }

    /// The tests, each at the position by which the test entry knows it.
    pub fn tests(&self) -> &[Test] {
        self.tests.as_deref().unwrap_or_default()
    }

    pub(crate) fn check_test(&mut self, module: ModuleId, node: linked::ExprId) {
        let test = self.resolved(module, node);
        let Expr::Test { name, function } = test.form() else { return };
        let (span, Expr::String { value }) = (test.env.tree.at(name), test.env.tree[name]) else { return };
        let def =
            self.inner_def(Ident { name: Name::new(&format!("test {value}")), span }, None, test.env.at(function));
        if let Entity::Const(constant, _) = self.def_value(def)
            && let Known::Function(function) = *constant.known()
        {
            // A test that cannot fail with an error is nothing to warn of.
            let failable = self.items.declared_failable.len();
            self.header(function);
            self.items.declared_failable.truncate(failable);
            self.mention(function);
            self.tests.get_or_insert_default().push(Test { name: value.to_text(), span, function });
        }
    }
}
