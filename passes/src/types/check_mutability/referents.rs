//! What a pointer, slice or protocol value points into, where that is plain from the function's own text.

use super::certainty::certain_steps;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use sx_ir::languages::coerced::{Expr, ExprId, Tree};
use sx_ir::{Class, Const, Known, Local, LocalKind, Program, Span, Symbol, Table, Type, TypeKind, Types};

#[derive(Clone, Copy)]
pub enum Storage {
    Variable(Local),
    /// The unnamed value of this expression.
    Temporary(Span),
    Constant(Span),
    /// A constant that is computed in its function, and so is in memory that can be written.
    LocalConstant(Span),
    /// The temporary that stands in for the named constant in `LIMITS.widen()`.
    Copy(Span),
    /// The bytes of a constant string.
    Text(Span),
    /// Whatever the parameter at this position points into.
    Argument(usize),
}

#[derive(Clone, Copy, Default)]
struct Pointer {
    may_change: bool,
    referent: Option<Storage>,
    /// The place whose address a temporary was declared with.
    place: Option<ExprId>,
}

pub struct Referents<'a> {
    tree: &'a Tree,
    locals: Table<Local, Pointer>,
    /// Whether the function has a `return` of something that may hold a pointer, or a tail call.
    pub may_leak: bool,
    certain: OnceCell<FxHashSet<ExprId>>,
}

/// The value that the node is a part of, in the same storage.
pub fn whole_of(tree: &Tree, types: &Types, node: ExprId) -> Option<ExprId> {
    match tree[node] {
        Expr::Field { base, .. }
        | Expr::Payload { value: base, .. }
        | Expr::Reinterpret { value: base }
        | Expr::Narrowed { optional: base } => Some(base),
        Expr::Index { base, .. } => types.fixed_len(tree.at(base).ty).map(|_| base),
        Expr::Unwrap { optional } if types.class(tree.at(node).ty) == Class::Memory => Some(optional),
        _ => None,
    }
}

pub fn outermost(tree: &Tree, types: &Types, node: ExprId) -> ExprId {
    whole_of(tree, types, node).map_or(node, |whole| outermost(tree, types, whole))
}

impl<'a> Referents<'a> {
    pub fn new(tree: &'a Tree, program: &Program) -> Self {
        let locals = tree.tables.locals.keys().map(|_| Pointer::default()).collect();
        let mut referents = Self { tree, locals, may_leak: false, certain: OnceCell::new() };
        let mut declarations = Vec::new();
        referents.survey(tree.root, &program.types, &mut declarations);
        for (position, &param) in tree.tables.params.iter().enumerate() {
            let pointer = &mut referents.locals[param];
            pointer.referent = (!pointer.may_change).then_some(Storage::Argument(position));
        }
        for (local, value) in declarations {
            if !referents.locals[local].may_change {
                referents.locals[local].referent = referents.of(value, program);
            }
        }
        referents
    }

    fn survey(&mut self, node: ExprId, types: &Types, declarations: &mut Vec<(Local, ExprId)>) {
        let tree = self.tree;
        if let Expr::ForEach { element, subject, .. } = tree[node] {
            declarations.push((element.0, subject));
        }
        tree.for_each_in_expr(node, &mut |child| self.survey(child, types, declarations));
        match tree[node] {
            Expr::Let { local, value } => {
                declarations.push((local.0, value));
                if let (Expr::AddressOf { place }, LocalKind::Temporary) =
                    (tree[value], tree.tables.locals[local.0].kind)
                {
                    self.locals[local.0].place = Some(place);
                }
            }
            Expr::Return { value: Some(value) } => {
                let ty = tree.at(value).ty;
                self.may_leak |= !types.is_number(ty) && ty != Type::BOOL;
            }
            Expr::TailReturn { .. } => self.may_leak = true,
            Expr::Assign { target: place, .. } | Expr::AddressOf { place } => {
                if let Expr::Local { local } = tree[outermost(tree, types, place)] {
                    self.locals[local].may_change = true;
                }
            }
            _ => {}
        }
    }

    /// Whether the assignment with this target, or the call with this callee, runs whenever the function does.
    pub fn is_certain(&self, step: ExprId) -> bool {
        self.certain.get_or_init(|| certain_steps(self.tree)).contains(&step)
    }

    /// The target of a compound assignment, if the node is the temporary that keeps it from being evaluated twice.
    pub fn stands_for(&self, pointer: ExprId) -> Option<ExprId> {
        if let Expr::Local { local } = self.tree[pointer] { self.locals[local].place } else { None }
    }

    /// What the value of the node points into.
    pub fn of(&self, node: ExprId, program: &Program) -> Option<Storage> {
        let (tree, types) = (self.tree, &program.types);
        let is_view =
            |node| matches!(types.kind(tree.at(node).ty), TypeKind::Slice(_) | TypeKind::String | TypeKind::CString);
        let inner = match tree[node] {
            Expr::AddressOf { place } => return self.holding(place, program),
            Expr::Local { local } => return self.locals[local].referent,
            Expr::Constant { value } => return read_only(value, tree.at(node).span, is_view(node), program),
            Expr::Lend { closure } => return self.environment(closure),
            Expr::Call { callee, args }
                if let Expr::Instance { instance } = tree[callee]
                    && program.erasers.contains(&instance) =>
            {
                *tree[args].first()?
            }
            Expr::Cast { value } if types.has_null(tree.at(node).ty) => value,
            Expr::Record { fields } if is_view(node) => tree[fields].first()?.value,
            Expr::Record { fields } if tree.at(node).ty == Type::ANY => {
                let uncast = |&word: &ExprId| if let Expr::Cast { value } = tree[word] { Some(value) } else { None };
                std::iter::successors(Some(tree[fields].last()?.value), uncast).last()?
            }
            Expr::Field { base, index } if is_view(base) && index.index == 0 => base,
            Expr::Reinterpret { value: inner }
            | Expr::Subslice { base: inner, .. }
            | Expr::Offset { pointer: inner, .. }
            | Expr::Erase { pointer: inner, .. }
            | Expr::Wrap { payload: inner }
            | Expr::Block { value: Some(inner), .. } => inner,
            _ => return None,
        };
        self.of(inner, program)
    }

    /// A lambda that is lent keeps what it captures in a temporary.
    fn environment(&self, closure: ExprId) -> Option<Storage> {
        match self.tree[closure] {
            Expr::Closure { captures, .. } => {
                (!captures.is_empty()).then(|| Storage::Temporary(self.tree.at(closure).span))
            }
            Expr::ErrorFlow { value, .. } | Expr::Reinterpret { value } | Expr::Block { value: Some(value), .. } => {
                self.environment(value)
            }
            Expr::If { then, otherwise, .. } => self.environment(then).or_else(|| self.environment(otherwise?)),
            _ => None,
        }
    }

    pub fn holding(&self, place: ExprId, program: &Program) -> Option<Storage> {
        let place = outermost(self.tree, &program.types, place);
        let span = self.tree.at(place).span;
        match self.tree[place] {
            Expr::Local { local } => Some(match self.tree.tables.locals[local].kind {
                LocalKind::Constant => Storage::LocalConstant(span),
                LocalKind::Temporary => Storage::Temporary(span),
                _ => Storage::Variable(local),
            }),
            Expr::Global { global } => program.globals[global].is_constant.then_some(Storage::Constant(span)),
            Expr::Constant { value } if matches!(value.known(), Known::Data(_)) => Some(Storage::Constant(span)),
            Expr::Deref { pointer: view } | Expr::Index { base: view, .. } => self.of(view, program),
            Expr::Capture { .. } => None,
            Expr::Block { value: Some(original), .. } if self.names_constant(original, program) => {
                Some(Storage::Copy(span))
            }
            _ => Some(Storage::Temporary(span)),
        }
    }

    fn names_constant(&self, node: ExprId, program: &Program) -> bool {
        let is_constant = matches!(self.tree[node], Expr::Constant { .. })
            || matches!(self.holding(node, program), Some(Storage::Constant(_) | Storage::LocalConstant(_)));
        let is_name = |word| sx_grammar::is_name_like(word) && sx_grammar::first_word(word) == word;
        is_constant && program.sources.text(self.tree.at(node).span).split('.').all(is_name)
    }
}

/// What a constant points into, unless that is memory which compile-time code left to be written.
fn read_only(value: Const, span: Span, is_view: bool, program: &Program) -> Option<Storage> {
    match *value.known() {
        Known::String(_) => Some(Storage::Text(span)),
        Known::Data(data) if is_view => match program.data[data].pointers.first()?.1.base {
            Symbol::String(_) => Some(Storage::Text(span)),
            Symbol::Data(elements) => (!program.data[elements].is_writable).then_some(Storage::Constant(span)),
            Symbol::Function(_) | Symbol::Global(_) => None,
        },
        _ => None,
    }
}
