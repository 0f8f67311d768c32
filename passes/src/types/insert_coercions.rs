//! Spells out each conversion that inference chose as the operation that performs it.
//!
//! ```text
//! view([]s32, array)    =>    []s32.{ptr = cast([*]s32) @array, len = 5}
//! box(Any, point)       =>    Any.{tag = Point, value = cast(s64) @point}
//! each(?s64, small, …)  =>    if t = small then some(cast(s64) t) else null
//! ```

use crate::Context;
use crate::emit::{Build, Form, builds};
use sx_ir::languages::coerced::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Binding, Class, Const, Conversion, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    InsertCoercions { trees: Trees::new(tree), context }.run()
}

struct InsertCoercions<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(InsertCoercions, coerced);

impl<'a> Translate<'a> for InsertCoercions<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_convert(&mut self, at: Typed, how: Conversion, value: from::ExprId) -> ExprId {
        let value = self.expr(value);
        match how {
            Conversion::Scalar => self.emit(at, Form::Cast(value)),
            Conversion::Same => self.emit(at, Form::Reinterpret(value)),
            Conversion::View => self.view(at, value),
            Conversion::Decay => self.first_element(at.ty, value),
            Conversion::Splat => self.add(at, Expr::Repeat { value }),
            Conversion::Box => self.boxed(at, value),
            Conversion::Unbox => self.unboxed(at.ty, value),
            Conversion::Diverge => self.diverge(at, value),
        }
    }

    fn on_convert_payload(&mut self, at: Typed, optional: from::ExprId, local: Binding, value: from::ExprId) -> ExprId {
        let (optional, payload) = (self.expr(optional), self.expr(value));
        let is_present = self.add(at.typed(Type::BOOL), Expr::Present { local, optional });
        let (present, absent) = (self.add(at, Expr::Wrap { payload }), self.constant(at, Const::ZERO));
        self.choose(at, is_present, present, absent)
    }

    fn on_convert_parts(
        &mut self,
        at: Typed,
        tuple: from::ExprId,
        Binding(whole): Binding,
        parts: List<from::ExprId>,
    ) -> ExprId {
        let tuple = self.expr(tuple);
        let steps = vec![self.declare(whole, tuple)];
        let parts: Vec<_> = self.from()[parts].iter().map(|&part| self.expr(part)).collect();
        let record = self.record(at, &parts);
        self.after(steps, record)
    }
}

impl InsertCoercions<'_> {
    fn view(&mut self, at: Typed, array: ExprId) -> ExprId {
        let pointer = self.first_element(self.types().part(at.ty, 0).1, array);
        let len = self.s64(at, self.types().fixed_len(self.ty(array)).unwrap_or(0));
        self.record(at, &[pointer, len])
    }

    fn first_element(&mut self, pointer_type: Type, sequence: ExprId) -> ExprId {
        let is_array = self.types().fixed_len(self.ty(sequence)).is_some();
        let pointer = if is_array { self.address(sequence) } else { self.field(sequence, 0) };
        self.cast(pointer_type, pointer)
    }

    /// Every target is little-endian, so zero-extending a scalar's bits puts them in the first bytes of the word.
    fn boxed(&mut self, at: Typed, value: ExprId) -> ExprId {
        let ty = self.ty(value);
        self.context.boxed.insert(ty);
        let bits = match self.bits_of(ty) {
            Some(bits) if self.types().is_float(ty) => self.reinterpret(bits, value),
            Some(bits) => self.cast(bits, value),
            None => self.address(value),
        };
        let tag = self.constant(at.typed(Type::TYPE), Const::of_type(ty));
        let word = self.cast(Type::S64, bits);
        self.record(at, &[tag, word])
    }

    fn unboxed(&mut self, ty: Type, any: ExprId) -> ExprId {
        let word = self.field(any, 1);
        match self.bits_of(ty) {
            Some(bits) if self.types().is_float(ty) => {
                let bits = self.cast(bits, word);
                self.reinterpret(ty, bits)
            }
            Some(_) => self.cast(ty, word),
            None => {
                let pointer_type = self.types_mut().pointer(ty);
                let pointer = self.cast(pointer_type, word);
                self.deref(ty, pointer)
            }
        }
    }

    /// The unsigned integer that is as large as `ty`, if that is a scalar.
    fn bits_of(&self, ty: Type) -> Option<Type> {
        let is_scalar = matches!(self.types().class(ty), Class::Scalar(_));
        is_scalar.then(|| Type::int(false, self.types().layout(ty).size as u8 * 8))
    }
}
