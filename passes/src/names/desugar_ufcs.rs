//! Removes `ufcs` aliases, and gives each dot call the free functions that it may turn out to mean.
//!
//! ```text
//! less :: ufcs difference;    →    less :: difference;
//! total.less(1)                    total.less<or difference>(1)
//! ```
//!
//! A field or method of the receiver comes before them, so the choice is left to inference.

use super::{Declared, Modules};
use crate::Context;
use sx_ir::languages::dotted::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{ModuleId, Span};

pub fn run(tree: &from::Tree, context: &mut Context, modules: &mut Modules, module: ModuleId) -> Tree {
    DesugarUfcs { trees: Trees::new(tree), context, modules, module }.run()
}

struct DesugarUfcs<'a> {
    trees: Trees<'a>,
    context: &'a Context,
    modules: &'a mut Modules,
    module: ModuleId,
}

impl DesugarUfcs<'_> {
    /// The function behind an alias, where its name settles that. Any other alias is an ordinary constant.
    fn unaliased(&mut self, declared: Declared) -> Declared {
        let Some(target) = declared.alias_of else { return declared };
        match self.modules.lookup(self.context.program.def_modules[declared.def], target)[..] {
            [only] => only,
            _ => declared,
        }
    }
}

impl<'a> Translate<'a> for DesugarUfcs<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_ufcs(&mut self, _: Span, target: from::ExprId) -> ExprId {
        self.expr(target)
    }

    fn on_call(&mut self, at: Span, callee: from::ExprId, args: List<from::ExprId>) -> ExprId {
        let from::Expr::Field { base, name } = self.from()[callee] else {
            let (callee, args) = (self.expr(callee), self.exprs(args));
            return self.add(at, Expr::Call { callee, args });
        };
        let mut in_scope = self.modules.lookup(self.module, name.name);
        in_scope.retain(|declared| !self.modules.gives_way(*declared, self.module));
        if in_scope.iter().any(|declared| declared.alias_of.is_some()) {
            in_scope.retain(|declared| declared.alias_of.is_some());
        }
        let candidates = in_scope.into_iter().map(|declared| {
            let function = self.unaliased(declared);
            self.add(name.span, Expr::Global { name: function.name.name, def: function.def })
        });
        let candidates: Scratch<_> = candidates.collect();
        let (receiver, candidates, args) = (self.expr(base), self.list(&candidates), self.exprs(args));
        self.add(at, Expr::DotCall { receiver, name, candidates, args })
    }
}
