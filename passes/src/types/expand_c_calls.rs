//! Gives C what it takes, and makes an sx value of what it gives back.
//!
//! ```text
//! #foreign getenv(name)           =>    { t = getenv(name.ptr); if t then some(from_c_string(t)) else null }
//! #foreign printf(text, small)    =>    printf(text.ptr, cast(s32, small))
//! ```

use crate::Context;
use crate::emit::{Build, builds};
use sx_ir::languages::marshalled::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Class, CompareOp, Const, Instance, Role, Scalar, Type, TypeKind, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    ExpandCCalls { trees: Trees::new(tree), context }.run()
}

struct ExpandCCalls<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(ExpandCCalls, marshalled);

impl<'a> Translate<'a> for ExpandCCalls<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_call_c(&mut self, at: Typed, function: Instance, args: List<from::ExprId>) -> ExprId {
        let signature = self.types().signature(self.context.program.functions[function].signature);
        let declared = signature.map_or(0, |signature| signature.params.len());
        let mut passed = Scratch::new();
        for (position, &argument) in self.from()[args].iter().enumerate() {
            let value = self.expr(argument);
            let value = self.for_c(value);
            passed.push(if position < declared { value } else { self.promoted(value) });
        }
        let call = self.call_function(at, function, &passed);
        match self.types().kind(at.ty) {
            // C knows nothing of such a width, so its result has yet to be wrapped.
            TypeKind::Int { bits, .. } if ![8, 16, 32, 64].contains(&bits) => {
                let wide = self.cast(Type::U64, call);
                self.cast(at.ty, wide)
            }
            _ if self.ty(call) == at.ty => call,
            _ => self.measured(at, call),
        }
    }
}

impl ExpandCCalls<'_> {
    /// A string goes as the pointer to its first byte, and an absent one as null.
    fn for_c(&mut self, value: ExprId) -> ExprId {
        let at = self.at(value);
        match self.types().payload(at.ty) {
            _ if self.types().as_in_c(at.ty) == at.ty => value,
            None => self.field(value, 0),
            Some(text) => {
                let empty = self.constant(at.typed(text), Const::ZERO);
                let text = self.add(at.typed(text), Expr::Coalesce { optional: value, otherwise: empty });
                self.field(text, 0)
            }
        }
    }

    /// What C does to an argument in the place of `...`.
    fn promoted(&mut self, value: ExprId) -> ExprId {
        match self.types().class(self.ty(value)) {
            Class::Scalar(Scalar::Bool | Scalar::I8 | Scalar::I16) => self.cast(Type::S32, value),
            Class::Scalar(Scalar::F32) => self.cast(Type::F64, value),
            Class::Scalar(_) | Class::Memory | Class::Nothing => value,
        }
    }

    /// The string, or optional string, at a pointer that C returned.
    fn measured(&mut self, at: Typed, pointer: ExprId) -> ExprId {
        let mut steps = Vec::new();
        let pointer = self.temporary(&mut steps, pointer);
        let text = self.call_runtime(at, Role::FromCString, &[pointer]);
        let mut text = self.reinterpret(self.types().payload_or_self(at.ty), text);
        if self.types().payload(at.ty).is_some() {
            let is_present = self.compare_zero(CompareOp::NotEqual, pointer);
            let (present, absent) = (self.add(at, Expr::Wrap { payload: text }), self.constant(at, Const::ZERO));
            text = self.choose(at, is_present, present, absent);
        }
        self.after(steps, text)
    }
}
