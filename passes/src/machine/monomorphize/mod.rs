//! Decides which instances the program is made of, and turns the last names of the type checker into what a linker
//! knows: symbols and integers.
//!
//! ```text
//! main calls larger(s64)    =>    larger(s64) is kept, as the symbol `sx.larger(s64)`
//! t == Point                =>    t == 4805
//! e == error.Empty          =>    e == 2
//! is_compiling()            =>    false
//! ```
//!
//! `reached` closes the set, starting from the entry point. This file translates each function that is in it.

mod reached;
mod symbols;

pub(crate) use reached::{Body, Lowering, Reached};
pub(crate) use symbols::listing;
pub use symbols::symbols;

use crate::Context;
use sx_ir::languages::monomorphic::{Branch, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Const, Instance, Known, Role, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    Monomorphize { trees: Trees::new(tree), context }.run()
}

struct Monomorphize<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

impl<'a> Translate<'a> for Monomorphize<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_instance(&mut self, at: Typed, instance: Instance) -> ExprId {
        self.add(at, Expr::Symbol { instance })
    }

    fn on_call(&mut self, at: Typed, callee: from::ExprId, args: List<from::ExprId>) -> ExprId {
        let (callee, args) = (self.expr(callee), self.exprs(args));
        match self.trees.to[callee] {
            Expr::Symbol { instance } if self.context.program.functions[instance].role == Some(Role::IsCompiling) => {
                let value = Const::bool(self.context.mode.is_compiling);
                self.add(at, Expr::Constant { value })
            }
            _ => self.add(at, Expr::Call { callee, args }),
        }
    }

    fn on_constant(&mut self, at: Typed, value: Const) -> ExprId {
        if let Known::Function(instance) = *value.known() {
            return self.on_instance(at, instance);
        }
        let value = self.numbered(value);
        self.add(at, Expr::Constant { value })
    }

    fn on_branch(&mut self, keys: List<Const>, body: from::ExprId) -> Branch {
        let keys: Scratch<_> = self.from()[keys].iter().map(|&key| self.numbered(key)).collect();
        Branch { keys: self.list(&keys), body: self.expr(body) }
    }
}

impl Monomorphize<'_> {
    fn numbered(&mut self, value: Const) -> Const {
        match *value.known() {
            Known::Type(ty) => {
                self.context.reified.insert(ty);
                Const::int(self.context.program.types.runtime_tag(ty))
            }
            Known::Tag(name) => Const::int(self.context.program.tag_number(name)),
            _ => value,
        }
    }
}
