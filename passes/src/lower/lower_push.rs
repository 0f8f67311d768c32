//! Makes `context` an ordinary global, which `push` saves and restores and through which the runtime allocates.
//!
//! ```text
//! push c body    =>    { t = c; saved = context; context <- t; defer context <- saved; body }
//! allocate(v)    =>    { t = v; p = allocate(16); p.* <- t; p }
//! ```

use crate::Context;
use crate::emit::{Build, builds};
use sx_ir::languages::contextless::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Const, Role, Type, Typed, When};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerPush { trees: Trees::new(tree), context }.run()
}

struct LowerPush<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(LowerPush, contextless);

impl<'a> Translate<'a> for LowerPush<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_push(&mut self, at: Typed, pushed: from::ExprId, body: from::ExprId) -> ExprId {
        let mut steps = Vec::new();
        let pushed = self.expr(pushed);
        let pushed = self.snapshot(&mut steps, pushed);
        let current = self.add(at.typed(self.ty(pushed)), Expr::Global { global: self.context.context_global });
        let saved = self.temporary(&mut steps, current);
        steps.push(self.store(current, pushed));
        let restore = self.store(current, saved);
        steps.push(self.add(at.typed(Type::VOID), Expr::Cleanup { when: When::Always, binding: None, body: restore }));
        let body = self.expr(body);
        self.block(at, steps, body)
    }

    /// The value comes first, so that nothing leaks when computing it fails.
    fn on_allocate(&mut self, at: Typed, value: from::ExprId, is_for_good: bool) -> ExprId {
        let value = self.expr(value);
        let size = self.types().layout(self.ty(value)).size;
        if size == 0 {
            let null = self.constant(at, Const::ZERO);
            return self.block(at, vec![value], null);
        }
        let mut steps = Vec::new();
        let (value, size) = (self.snapshot(&mut steps, value), self.s64(at, size));
        let memory = self.call_runtime(at, if is_for_good { Role::HeapAllocate } else { Role::Allocate }, &[size]);
        let memory = self.cast(at.ty, memory);
        let pointer = self.temporary(&mut steps, memory);
        let copy = self.deref(self.ty(value), pointer);
        steps.push(self.store(copy, value));
        self.block(at, steps, pointer)
    }
}
