//! Writes the forms that all typed languages share, so that a pass reads like the code that it produces.
//!
//! A node takes its type, and its span where it can, from its operands. A node that has no effect may be used more
//! than once; the next pass copies it.

#[cfg(test)]
pub(crate) mod handwritten;
mod language;

pub(crate) use language::{Access, Form, Language};

use crate::Context;
use sx_ir::{BinaryOp, Body, Class, CompareOp, Const, Instance, Label, Local, LocalKind, Role, Type, Typed, Types};

/// Implements `Build` for a pass that has the fields `trees` and `context` and produces `$language`.
macro_rules! builds {
    ($pass:ident, $language:ident) => {
        impl $crate::emit::Build for $pass<'_> {
            type Node = sx_ir::languages::$language::ExprId;
            type Tree = sx_ir::languages::$language::Tree;

            fn reading(&self) -> (&Self::Tree, &$crate::Context) {
                (&self.trees.to, self.context)
            }

            fn writing(&mut self) -> (&mut Self::Tree, &mut $crate::Context) {
                (&mut self.trees.to, self.context)
            }
        }
    };
}

pub(crate) use builds;

/// Whether a node of this type gives nothing that could be kept.
pub(crate) fn is_valueless(ty: Type) -> bool {
    ty == Type::VOID || ty == Type::NEVER
}

pub(crate) trait Build {
    type Node: Copy;
    type Tree: Language<Node = Self::Node>;

    fn reading(&self) -> (&Self::Tree, &Context);
    fn writing(&mut self) -> (&mut Self::Tree, &mut Context);

    fn emit(&mut self, at: Typed, form: Form<Self::Node>) -> Self::Node {
        self.writing().0.emit(at, form)
    }

    fn body(&mut self) -> &mut Body {
        self.writing().0.body_mut()
    }

    fn types(&self) -> &Types {
        &self.reading().1.program.types
    }

    fn types_mut(&mut self) -> &mut Types {
        &mut self.writing().1.program.types
    }

    fn at(&self, node: Self::Node) -> Typed {
        self.reading().0.typed(node)
    }

    fn ty(&self, node: Self::Node) -> Type {
        self.at(node).ty
    }

    fn as_constant(&self, node: Self::Node) -> Option<Const> {
        if let Access::Constant(value) = self.reading().0.access(node) { Some(value) } else { None }
    }

    // Leaves

    fn constant(&mut self, at: Typed, value: Const) -> Self::Node {
        self.emit(at, Form::Constant(value))
    }

    fn s64(&mut self, at: Typed, value: impl Into<i128>) -> Self::Node {
        self.constant(at.typed(Type::S64), Const::int(value))
    }

    fn truth(&mut self, at: Typed, value: bool) -> Self::Node {
        self.constant(at.typed(Type::BOOL), Const::bool(value))
    }

    fn local(&mut self, at: Typed, local: Local) -> Self::Node {
        let ty = self.body().locals[local].ty;
        self.emit(at.typed(ty), Form::Local(local))
    }

    fn function(&mut self, at: Typed, instance: Instance) -> Self::Node {
        let signature = self.reading().1.program.functions[instance].signature;
        self.emit(at.typed(signature), Form::Function(instance))
    }

    // Access and construction

    /// Part `index` of `base`, as `Types::parts` counts them.
    fn field(&mut self, base: Self::Node, index: usize) -> Self::Node {
        let (part, ty) = self.types().part(self.ty(base), index);
        self.emit(self.at(base).typed(ty), Form::Field(base, part))
    }

    fn deref(&mut self, pointee: Type, pointer: Self::Node) -> Self::Node {
        self.emit(self.at(pointer).typed(pointee), Form::Deref(pointer))
    }

    fn address(&mut self, place: Self::Node) -> Self::Node {
        let at = self.at(place);
        let pointer = self.types_mut().pointer(at.ty);
        self.emit(at.typed(pointer), Form::AddressOf(place))
    }

    fn offset(&mut self, pointer: Self::Node, count: Self::Node) -> Self::Node {
        self.emit(self.at(pointer), Form::Offset(pointer, count))
    }

    fn reinterpret(&mut self, ty: Type, value: Self::Node) -> Self::Node {
        if self.ty(value) == ty { value } else { self.emit(self.at(value).typed(ty), Form::Reinterpret(value)) }
    }

    fn cast(&mut self, ty: Type, value: Self::Node) -> Self::Node {
        if self.ty(value) == ty { value } else { self.emit(self.at(value).typed(ty), Form::Cast(value)) }
    }

    /// A record with all of its parts, in order.
    fn record(&mut self, at: Typed, values: &[Self::Node]) -> Self::Node {
        let part = |(index, &value)| (self.types().part(at.ty, index).0, value);
        let fields: Vec<_> = values.iter().enumerate().map(part).collect();
        self.emit(at, Form::Record(&fields))
    }

    // Operators

    fn binary(&mut self, op: BinaryOp, left: Self::Node, right: Self::Node) -> Self::Node {
        self.emit(self.at(left), Form::Binary(op, left, right))
    }

    fn compare(&mut self, op: CompareOp, left: Self::Node, right: Self::Node) -> Self::Node {
        self.emit(self.at(left).typed(Type::BOOL), Form::Compare(op, left, right))
    }

    /// Compares a scalar with zero or null.
    fn compare_zero(&mut self, op: CompareOp, value: Self::Node) -> Self::Node {
        let zero = self.constant(self.at(value), Const::ZERO);
        self.compare(op, value, zero)
    }

    /// Compares two scalars, or two strings by their contents.
    fn equal(&mut self, left: Self::Node, right: Self::Node) -> Self::Node {
        if !self.types().is_string(self.ty(left)) {
            return self.compare(CompareOp::Equal, left, right);
        }
        let strings = [left, right].map(|text| self.reinterpret(Type::STRING, text));
        self.call_runtime(self.at(left), Role::StringsEqual, &strings)
    }

    fn not(&mut self, condition: Self::Node) -> Self::Node {
        self.emit(self.at(condition), Form::Not(condition))
    }

    /// `a and b and …`
    fn all(&mut self, at: Typed, conditions: &[Self::Node]) -> Self::Node {
        let joined = conditions.iter().copied().reduce(|a, b| self.emit(at.typed(Type::BOOL), Form::And(a, b)));
        joined.unwrap_or_else(|| self.truth(at, true))
    }

    /// `a or b or …`
    fn any(&mut self, at: Typed, conditions: &[Self::Node]) -> Self::Node {
        let joined = conditions.iter().copied().reduce(|a, b| self.emit(at.typed(Type::BOOL), Form::Or(a, b)));
        joined.unwrap_or_else(|| self.truth(at, false))
    }

    // Calls

    fn call(&mut self, at: Typed, callee: Self::Node, args: &[Self::Node]) -> Self::Node {
        self.emit(at, Form::Call(callee, args))
    }

    fn call_function(&mut self, at: Typed, instance: Instance, args: &[Self::Node]) -> Self::Node {
        let callee = self.function(at, instance);
        let result = self.types().signature(self.ty(callee)).map_or(Type::VOID, |signature| signature.result);
        self.call(at.typed(result), callee, args)
    }

    fn call_runtime(&mut self, at: Typed, role: Role, args: &[Self::Node]) -> Self::Node {
        self.call_function(at, self.reading().1.runtime[&role], args)
    }

    // Statements and control flow

    fn declare(&mut self, local: Local, value: Self::Node) -> Self::Node {
        self.emit(self.at(value).typed(Type::VOID), Form::Let(local, value))
    }

    fn store(&mut self, target: Self::Node, value: Self::Node) -> Self::Node {
        self.emit(self.at(target).typed(Type::VOID), Form::Store(target, value))
    }

    /// A block without a value.
    fn sequence(&mut self, at: Typed, steps: &[Self::Node]) -> Self::Node {
        self.emit(at.typed(Type::VOID), Form::Block(steps, None))
    }

    /// `steps` and then `last`, which is the value if the type of `at` has one.
    fn block(&mut self, at: Typed, mut steps: Vec<Self::Node>, last: Self::Node) -> Self::Node {
        if steps.is_empty() && self.ty(last) == at.ty {
            last
        } else if is_valueless(at.ty) {
            steps.push(last);
            self.emit(at, Form::Block(&steps, None))
        } else {
            self.emit(at, Form::Block(&steps, Some(last)))
        }
    }

    /// `last`, with `steps` run before it.
    fn after(&mut self, steps: Vec<Self::Node>, last: Self::Node) -> Self::Node {
        self.block(self.at(last), steps, last)
    }

    /// A node that never finishes, made fit to stand where the type of `at` is needed.
    fn diverge(&mut self, at: Typed, node: Self::Node) -> Self::Node {
        if is_valueless(at.ty) {
            return self.block(at, Vec::new(), node);
        }
        let never_read = self.constant(at, Const::UNDEFINED);
        self.block(at, vec![node], never_read)
    }

    fn when(&mut self, condition: Self::Node, then: Self::Node) -> Self::Node {
        self.emit(self.at(condition).typed(Type::VOID), Form::If(condition, then, None))
    }

    fn choose(&mut self, at: Typed, condition: Self::Node, then: Self::Node, otherwise: Self::Node) -> Self::Node {
        self.emit(at, Form::If(condition, then, Some(otherwise)))
    }

    fn labeled(&mut self, at: Typed, label: Label, body: Self::Node) -> Self::Node {
        self.emit(at, Form::Labeled(label, body))
    }

    fn leave(&mut self, at: Typed, label: Label, value: Option<Self::Node>) -> Self::Node {
        self.emit(at.typed(Type::NEVER), Form::Break(label, value))
    }

    // Evaluating an operand once. Each of these appends to `steps`, and returns a node that may be read many times.

    /// A new local that holds `value`.
    fn temporary(&mut self, steps: &mut Vec<Self::Node>, value: Self::Node) -> Self::Node {
        let at = self.at(value);
        let local = self.body().temporary(at);
        steps.push(self.declare(local, value));
        self.local(at, local)
    }

    /// The same place, even if what led to it changes.
    fn pin(&mut self, steps: &mut Vec<Self::Node>, place: Self::Node) -> Self::Node {
        if self.ty(place) == Type::ERROR || matches!(self.reading().0.access(place), Access::Local(_) | Access::Global)
        {
            return place;
        }
        let address = self.address(place);
        let pointer = self.temporary(steps, address);
        self.deref(self.ty(place), pointer)
    }

    /// `value` as it is now, whatever runs before it is read.
    fn snapshot(&mut self, steps: &mut Vec<Self::Node>, value: Self::Node) -> Self::Node {
        match self.reading().0.access(value) {
            Access::Constant(_) => value,
            Access::Local(local) if self.body().locals[local].kind != LocalKind::Variable => value,
            _ => self.temporary(steps, value),
        }
    }

    /// `value`, to be read before any of the user's code runs. An aggregate that is a place stays that place.
    fn share(&mut self, steps: &mut Vec<Self::Node>, value: Self::Node) -> Self::Node {
        let ty = self.ty(value);
        match self.reading().0.access(value) {
            Access::Constant(_) | Access::Local(_) => value,
            _ if self.types().class(ty) != Class::Memory => self.temporary(steps, value),
            _ if self.reading().0.is_fixed(value) => value,
            Access::Deref(pointer) => {
                let pointer = self.snapshot(steps, pointer);
                self.emit(self.at(value), Form::Deref(pointer))
            }
            Access::Global | Access::Within(_) | Access::OtherPlace => {
                let address = self.address(value);
                let pointer = self.temporary(steps, address);
                self.deref(ty, pointer)
            }
            Access::Computed => self.temporary(steps, value),
        }
    }

    /// Shares two operands in order. The first is copied only if evaluating the second might change it.
    fn share_both(&mut self, steps: &mut Vec<Self::Node>, left: Self::Node, right: Self::Node) -> [Self::Node; 2] {
        let is_safe = self.reading().0.only_reads(right);
        let left = if is_safe { self.share(steps, left) } else { self.snapshot(steps, left) };
        [left, self.share(steps, right)]
    }

    /// The pointer and the length that a slice or string has now.
    fn split_slice(&mut self, steps: &mut Vec<Self::Node>, slice: Self::Node) -> [Self::Node; 2] {
        let slice = self.share(steps, slice);
        [0, 1].map(|index| {
            let part = self.field(slice, index);
            self.temporary(steps, part)
        })
    }
}
