//! Turns a closure into a function pointer and an environment, which the function takes as its first parameter.
//!
//! ```text
//! closure(f, a, b)    =>    .{function = f, environment = allocate(.{f, a, b})}
//! stack_closure(f, a) =>    .{function = f, environment = @.{f, a}}
//! c(x)                =>    c.function(c.environment, x)
//! captured b          =>    (cast(*(*void, s64, s64)) environment).*.b
//! ```
//!
//! An environment starts with its function. So a closure of another type can share it, and needs no memory of its own.

use crate::Context;
use crate::emit::{Build, Form, builds};
use sx_ir::languages::closed::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Const, Instance, Name, Part, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    ConvertClosures { trees: Trees::new(tree), context }.run()
}

struct ConvertClosures<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(ConvertClosures, closed);

impl<'a> Translate<'a> for ConvertClosures<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_closure(&mut self, at: Typed, function: Instance, captures: List<from::ExprId>) -> ExprId {
        self.closure(at, function, captures, |pass, value| {
            let pointer = pass.context.program.types.pointer(pass.trees.to.at(value).ty);
            pass.add(at.typed(pointer), Expr::Allocate { value, is_for_good: false })
        })
    }

    fn on_stack_closure(&mut self, at: Typed, function: Instance, captures: List<from::ExprId>) -> ExprId {
        self.closure(at, function, captures, Self::address)
    }

    fn on_call_closure(&mut self, at: Typed, closure: from::ExprId, args: List<from::ExprId>) -> ExprId {
        let mut steps = Vec::new();
        let closure = self.expr(closure);
        let closure = self.share(&mut steps, closure);
        let mut operands = vec![self.field(closure, 1)];
        operands.extend(self.from()[args].iter().map(|&arg| self.expr(arg)));

        let params = self.types_of(&operands);
        let (signature, function) = (self.types_mut().function(&params, at.ty), self.field(closure, 0));
        let function = self.cast(signature, function);
        let call = self.call(at, function, &operands);
        self.block(at, steps, call)
    }

    fn on_capture(&mut self, at: Typed, name: Name, index: u32) -> ExprId {
        let body = &self.from().tables;
        let captured = body.environment.and_then(|captures| self.types().tuple_elements(captures)).unwrap_or_default();
        let tuple = self.environment_type(captured);
        let (pointer_type, pointer) = (self.types_mut().pointer(tuple), self.local(at, body.params[0]));
        let pointer = self.cast(pointer_type, pointer);
        let environment = self.deref(tuple, pointer);
        self.emit(at, Form::Field(environment, Part { index: index + 1, name }))
    }
}

impl ConvertClosures<'_> {
    fn types_of(&self, nodes: &[ExprId]) -> Vec<Type> {
        nodes.iter().map(|&node| self.ty(node)).collect()
    }

    fn environment_type(&mut self, captured: &[Type]) -> Type {
        self.types_mut().tuple(&[&[Type::RAW_POINTER], captured].concat())
    }

    /// `place` gives the address that the tuple of the captures is to have.
    fn closure(
        &mut self,
        at: Typed,
        function: Instance,
        captures: List<from::ExprId>,
        place: impl FnOnce(&mut Self, ExprId) -> ExprId,
    ) -> ExprId {
        let captures: Vec<_> = self.from()[captures].iter().map(|&capture| self.expr(capture)).collect();
        let function = self.function(at, function);
        let function = self.cast(Type::RAW_POINTER, function);
        let environment = if captures.is_empty() {
            self.constant(at.typed(Type::RAW_POINTER), Const::ZERO)
        } else {
            let tuple = self.environment_type(&self.types_of(&captures));
            let value = self.record(at.typed(tuple), &[&[function], &captures[..]].concat());
            place(self, value)
        };
        let environment = self.cast(Type::RAW_POINTER, environment);
        self.record(at, &[function, environment])
    }
}
