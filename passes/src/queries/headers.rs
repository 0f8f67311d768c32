//! What a caller needs to know of a function.

use super::SourceId;
use sx_ir::{Ident, Name, Span, Type, Types};

#[derive(Clone)]
pub struct Header {
    pub params: Vec<Parameter>,
    /// For a bare `!`, with the instance's own error set.
    pub result: Type,
    /// Where the result type is written.
    pub result_span: Span,
    /// The type of the function as a value.
    pub ty: Type,
}

impl Header {
    pub fn arity(&self) -> Arity {
        Arity::of(self.params.iter().map(|param| (param.is_variadic(), param.default.is_some())))
    }

    pub fn position_of(&self, name: Name) -> Option<usize> {
        self.params.iter().position(|param| param.name.name == name)
    }

    pub fn param_types(&self) -> Vec<Type> {
        self.params.iter().map(|param| param.ty).collect()
    }

    /// For a protocol's method, the parameters of its entry in a table.
    pub fn erased_parameters(&self, types: &Types) -> Vec<Type> {
        let params = self.params.iter().map(|param| if types.is_self(param.ty) { Type::RAW_POINTER } else { param.ty });
        [Type::RAW_POINTER].into_iter().chain(params).collect()
    }
}

#[derive(Clone)]
pub struct Parameter {
    pub name: Ident,
    pub ty: Type,
    pub kind: ParamKind,
    pub default: Option<SourceId>,
    /// The `T` of a generic's `$T/Show`, if the type is written with that.
    pub constrained_by: Option<Ident>,
}

#[derive(Clone, PartialEq)]
pub enum ParamKind {
    Plain,
    /// A closure that the function only calls or lends on.
    NoEscape,
    /// Its argument chose the instance, and is not passed.
    Comptime,
    /// `..xs: []T`
    Slice,
    /// One parameter for each element that is a value, which has its type here.
    Pack(Vec<Option<Type>>),
    /// `..xs: []T` of a C function.
    CVarargs,
}

impl Parameter {
    pub fn plain(name: Ident, ty: Type) -> Self {
        Self { name, ty, kind: ParamKind::Plain, default: None, constrained_by: None }
    }

    pub fn unnamed(ty: Type) -> Self {
        Self::plain(Ident { name: Name::EMPTY, span: Span::NONE }, ty)
    }

    pub fn is_variadic(&self) -> bool {
        !matches!(self.kind, ParamKind::Plain | ParamKind::NoEscape | ParamKind::Comptime)
    }

    pub fn is_named_self(&self) -> bool {
        self.name.name.as_str() == "self"
    }

    /// The types of the run-time parameters that it becomes.
    pub fn passed(&self) -> Vec<Type> {
        match &self.kind {
            ParamKind::Plain | ParamKind::NoEscape | ParamKind::Slice => vec![self.ty],
            ParamKind::Pack(elements) => elements.iter().flatten().copied().collect(),
            ParamKind::Comptime | ParamKind::CVarargs => Vec::new(),
        }
    }
}

/// How many arguments a callee takes.
#[derive(Clone, Copy)]
pub struct Arity {
    pub least: usize,
    /// `None` if it is variadic.
    pub most: Option<usize>,
}

impl Arity {
    pub fn exactly(count: usize) -> Self {
        Self { least: count, most: Some(count) }
    }

    /// From whether each parameter is variadic, and whether it has a default.
    pub(super) fn of(params: impl Iterator<Item = (bool, bool)>) -> Self {
        let mut arity = Self::exactly(0);
        for (position, (is_variadic, has_default)) in params.enumerate() {
            arity.most = if is_variadic { None } else { arity.most.map(|most| most + 1) };
            if !is_variadic && !has_default {
                arity.least = position + 1;
            }
        }
        arity
    }

    pub fn admits(self, count: usize) -> bool {
        self.least <= count && self.most.is_none_or(|most| count <= most)
    }
}
