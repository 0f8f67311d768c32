//! What the builder needs from a typed language, and its implementation for each.

use sx_ir::tree::Scratch;
use sx_ir::{BinaryOp, Binding, Body, CompareOp, Const, Conversion, Instance, Label, Local, Part, Typed, UnaryOp};

/// A form that every typed language has, over its nodes `N`.
pub(crate) enum Form<'a, N> {
    Constant(Const),
    Local(Local),
    Function(Instance),
    Field(N, Part),
    Deref(N),
    AddressOf(N),
    Reinterpret(N),
    Offset(N, N),
    Cast(N),
    Record(&'a [(Part, N)]),
    Not(N),
    Binary(BinaryOp, N, N),
    Compare(CompareOp, N, N),
    And(N, N),
    Or(N, N),
    Call(N, &'a [N]),
    Block(&'a [N], Option<N>),
    Let(Local, N),
    Store(N, N),
    If(N, N, Option<N>),
    Labeled(Label, N),
    Break(Label, Option<N>),
}

/// How a node comes by its value.
pub(crate) enum Access<N> {
    Constant(Const),
    Local(Local),
    Global,
    Deref(N),
    /// At a fixed offset in that node.
    Within(N),
    /// By another form that can be a place.
    OtherPlace,
    Computed,
}

pub(crate) trait Language {
    type Node: Copy;

    fn emit(&mut self, at: Typed, form: Form<Self::Node>) -> Self::Node;
    fn access(&self, node: Self::Node) -> Access<Self::Node>;
    fn typed(&self, node: Self::Node) -> Typed;
    fn body_mut(&mut self) -> &mut Body;

    /// Whether `node` names the same bytes whenever it is evaluated.
    fn is_fixed(&self, node: Self::Node) -> bool {
        match self.access(node) {
            Access::Constant(_) | Access::Local(_) | Access::Global => true,
            Access::Within(base) => self.is_fixed(base),
            Access::Deref(_) | Access::OtherPlace | Access::Computed => false,
        }
    }

    /// Whether evaluating `node` plainly writes nothing.
    fn only_reads(&self, node: Self::Node) -> bool {
        match self.access(node) {
            Access::Constant(_) | Access::Local(_) | Access::Global => true,
            Access::Within(base) | Access::Deref(base) => self.only_reads(base),
            Access::OtherPlace | Access::Computed => false,
        }
    }
}

/// Each row gives a language's forms for a function, a store and a cast, and then its other places.
macro_rules! languages {
    ($($language:ident: $function:ident, $store:ident, $cast:ident $(($how:expr))?, [$($place:ident)*];)*) => {$(
        const _: () = {
            use sx_ir::languages::$language::{Expr, ExprId, Init, Tree};

            impl Language for Tree {
                type Node = ExprId;

                fn emit(&mut self, at: Typed, form: Form<ExprId>) -> ExprId {
                    let form = match form {
                        Form::Constant(value) => Expr::Constant { value },
                        Form::Local(local) => Expr::Local { local },
                        Form::Function(instance) => Expr::$function { instance },
                        Form::Field(base, index) => Expr::Field { base, index },
                        Form::Deref(pointer) => Expr::Deref { pointer },
                        Form::AddressOf(place) => Expr::AddressOf { place },
                        Form::Reinterpret(value) => Expr::Reinterpret { value },
                        Form::Offset(pointer, count) => Expr::Offset { pointer, count },
                        Form::Cast(value) => Expr::$cast { $(how: $how,)? value },
                        Form::Record(fields) => {
                            let fields: Scratch<_> =
                                fields.iter().map(|&(index, value)| Init { index, value }).collect();
                            Expr::Record { fields: self.list(&fields) }
                        }
                        Form::Not(operand) => Expr::Unary { op: UnaryOp::Not, operand },
                        Form::Binary(op, left, right) => Expr::Binary { op, left, right },
                        Form::Compare(op, left, right) => Expr::Compare { op, left, right },
                        Form::And(left, right) => Expr::And { left, right },
                        Form::Or(left, right) => Expr::Or { left, right },
                        Form::Call(callee, args) => Expr::Call { callee, args: self.list(args) },
                        Form::Block(statements, value) => Expr::Block { statements: self.list(statements), value },
                        Form::Let(local, value) => Expr::Let { local: Binding(local), value },
                        Form::Store(target, value) => Expr::$store { target, value },
                        Form::If(condition, then, otherwise) => Expr::If { condition, then, otherwise },
                        Form::Labeled(label, body) => Expr::Labeled { label, body },
                        Form::Break(label, value) => Expr::Break { label, value },
                    };
                    self.add(at, form)
                }

                fn access(&self, node: ExprId) -> Access<ExprId> {
                    match self[node] {
                        Expr::Constant { value } => Access::Constant(value),
                        Expr::Local { local } => Access::Local(local),
                        Expr::Global { .. } => Access::Global,
                        Expr::Deref { pointer } => Access::Deref(pointer),
                        Expr::Field { base, .. } | Expr::Reinterpret { value: base } => Access::Within(base),
                        $(Expr::$place { .. })|* => Access::OtherPlace,
                        _ => Access::Computed,
                    }
                }

                fn typed(&self, node: ExprId) -> Typed {
                    self.at(node)
                }

                fn body_mut(&mut self) -> &mut Body {
                    &mut self.tables
                }
            }
        };
    )*};
}

languages! {
    ordered:     Instance, Assign, Convert(Conversion::Scalar), [Index Payload Capture Narrowed];
    sliced:      Instance, Assign, Convert(Conversion::Scalar), [Index Payload Capture Narrowed];
    assigned:    Instance, Assign, Convert(Conversion::Scalar), [Index Payload Capture Narrowed];
    unchained:   Instance, Assign, Convert(Conversion::Scalar), [Index Payload Capture Narrowed];
    marshalled:  Instance, Assign, Convert(Conversion::Scalar), [Index Payload Capture Narrowed];
    expanded:    Instance, Assign, Convert(Conversion::Scalar), [Index Payload Capture Narrowed];
    coerced:     Instance, Assign, Cast, [Index Payload Capture Narrowed];
    covered:     Instance, Store,  Cast, [Index Payload Capture Narrowed];
    marked:      Instance, Store,  Cast, [Index Payload Capture Narrowed];
    guarded:     Instance, Store,  Cast, [Index Payload Capture Narrowed];
    scalar:      Instance, Store,  Cast, [Index Payload Capture Narrowed];
    looped:      Instance, Store,  Cast, [Index Payload Capture Narrowed];
    unwrapped:   Instance, Store,  Cast, [Index Payload Capture];
    switched:    Instance, Store,  Cast, [Index Payload Capture];
    erased:      Instance, Store,  Cast, [Index Payload Capture];
    closed:      Instance, Store,  Cast, [Index Payload];
    contextless: Instance, Store,  Cast, [Index Payload];
    tagged:      Instance, Store,  Cast, [Index Payload];
    cleaned:     Instance, Store,  Cast, [Index Payload];
    checked:     Symbol,   Store,  Cast, [Element];
}
