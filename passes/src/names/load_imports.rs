//! Replaces the path of each import by the module that it names.
//!
//! ```text
//! #import "../shapes/./circle.sx";    →    #import <shapes/circle.sx>;
//! ```
//!
//! The module is read only when its import is declared, so one in a dead `inline if` branch need not exist.

use super::Modules;
use crate::{Context, Host};
use sx_ir::languages::linked::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Marks, ModuleId, Span};

pub fn run(tree: &from::Tree, context: &mut Context, modules: &mut Modules, host: &dyn Host, own: ModuleId) -> Tree {
    LoadImports { trees: Trees::new(tree), context, modules, host, own }.run()
}

struct LoadImports<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    modules: &'a mut Modules,
    host: &'a dyn Host,
    own: ModuleId,
}

impl<'a> Translate<'a> for LoadImports<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_import(&mut self, at: Span, marks: Marks, path: from::ExprId) -> ExprId {
        // The grammar allows only a string here, so anything else is a literal that has been reported.
        let from::Expr::String { value } = self.from()[path] else { return self.add(at, Expr::Error) };
        let program = &mut self.context.program;
        let own_name = program.module_names[self.own].as_str();
        let (place, name) = self.modules.table[self.own].place.import(self.host, own_name, &value.to_text());
        let module = self.modules.at(program, place, &name);
        self.add(at, Expr::Module { marks, module })
    }
}
