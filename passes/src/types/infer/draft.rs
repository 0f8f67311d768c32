//! The function under construction, and the small operations on its nodes that the rest of inference is made of.

use super::{Infer, SourceId};
use crate::Compiler;
use crate::queries::{Env, TypeFilter, VariableId};
use sx_ir::languages::dotted;
use sx_ir::languages::typed::{Expr, ExprId, Init, Tree};
use sx_ir::tree::{List, Scratch};
use sx_ir::{
    Binding, Body, Bytes, Const, Conversion, Diagnostic, Ident, Instance, Known, Label, Local, LocalKind, Name, Span,
    Type, TypeKind, Typed, Types,
};

#[derive(Clone, Copy, PartialEq)]
pub enum DraftKind {
    Function,
    Lambda,
    /// An expression that is wanted while compiling. It becomes a function only if it does not fold to a constant.
    CompileTime,
}

pub struct Draft {
    pub id: u32,
    pub kind: DraftKind,
    pub name: Name,
    pub tree: Tree,
    pub has_errors: bool,
    /// `None` until a `return` or the body gives it.
    pub result: Option<Type>,
    pub result_span: Span,
    /// The set that `raise` and `try` add to, if they are allowed.
    pub error_set: Option<Type>,
    /// Called with the result type when that has just been inferred.
    pub awaiting_result: Option<(Instance, Vec<crate::queries::Parameter>)>,
    /// The variable that each local stands for.
    pub variables: Vec<Option<VariableId>>,
    pub captures: Vec<VariableId>,
    /// The first run-time variable that compile-time code has read.
    pub runtime_read: Option<(Span, VariableId)>,
    /// The loops and matches that a jump may leave, innermost last.
    pub jump_targets: Vec<JumpTarget>,
    /// While inside the left side of an `or`: the `try`s whose target depends on what that `or` turns out to be.
    pub undecided_tries: Option<Vec<ExprId>>,
    /// The arms of matches on a `Type` that inference is in, each with its subject if that is a variable.
    pub type_arms: Vec<(Option<VariableId>, TypeFilter)>,
    /// The middle operands of comparison chains.
    pub kept: Vec<(Span, ExprId)>,
    pub block_depth: usize,
    /// The defaults being filled in need storage of their own for their literals, and so does the literal being inferred.
    pub defaults_last: bool,
    pub literals_last: bool,
    /// The sound statements of blocks that were dropped for a faulty value, kept for the later checks.
    pub orphans: Vec<ExprId>,
    /// The defaults being filled in, which must not lead back to themselves.
    pub open_defaults: Vec<Span>,
}

pub struct JumpTarget {
    pub exit: Label,
    /// `None` for a match.
    pub next: Option<Label>,
    pub name: Option<Ident>,
    /// The first `break` that leaves it.
    pub left_at: Option<Span>,
    pub is_continued: bool,
}

impl Draft {
    pub fn new(compiler: &mut Compiler, kind: DraftKind) -> Self {
        compiler.items.drafts_begun += 1;
        Self {
            id: compiler.items.drafts_begun,
            kind,
            name: Name::EMPTY,
            tree: Tree::new(Body::default()),
            has_errors: false,
            result: None,
            result_span: Span::NONE,
            error_set: None,
            awaiting_result: None,
            variables: Vec::new(),
            captures: Vec::new(),
            runtime_read: None,
            jump_targets: Vec::new(),
            undecided_tries: None,
            type_arms: Vec::new(),
            kept: Vec::new(),
            block_depth: 0,
            defaults_last: false,
            literals_last: false,
            orphans: Vec::new(),
            open_defaults: Vec::new(),
        }
    }
}

impl Infer<'_, '_> {
    /// Starts a new function, setting the current one aside.
    pub(super) fn begin(&mut self, kind: DraftKind) {
        let inner = Draft { name: self.draft.name, ..Draft::new(self.compiler, kind) };
        self.outer.push(std::mem::replace(&mut self.draft, inner));
    }

    pub(super) fn end(&mut self) -> Draft {
        let outer = self.outer.pop().unwrap_or_else(|| Draft::new(self.compiler, DraftKind::CompileTime));
        let inner = std::mem::replace(&mut self.draft, outer);
        self.draft.has_errors |= inner.has_errors;
        inner
    }

    pub(super) fn in_env<T>(&mut self, env: Env, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.env, env);
        let result = inside(self);
        self.env = outer;
        result
    }

    pub(super) fn source(&self, node: SourceId) -> dotted::Expr {
        self.env.tree[node]
    }

    pub(super) fn source_span(&self, node: SourceId) -> Span {
        self.env.tree.at(node)
    }

    pub(super) fn source_list<T: Copy>(&self, list: List<T>) -> Scratch<T>
    where
        dotted::Tree: std::ops::Index<List<T>, Output = [T]>,
    {
        Scratch::from_slice(&self.env.tree[list])
    }

    pub(super) fn text(&self, span: Span) -> &str {
        self.compiler.context.program.sources.text(span)
    }

    /// The file's text up to the span, without the blanks just before it.
    pub(super) fn text_before(&self, span: Span) -> &str {
        let file = self.compiler.context.program.sources.locate(span).map(|place| place.file);
        file.and_then(|file| file.text.get(..(span.start - file.base) as usize))
            .unwrap_or("")
            .trim_end_matches([' ', '\t'])
    }

    pub(super) fn types(&self) -> &Types {
        &self.compiler.context.program.types
    }

    pub(super) fn types_mut(&mut self) -> &mut Types {
        &mut self.compiler.context.program.types
    }

    pub(super) fn type_name(&self, ty: Type) -> String {
        self.types().name(ty)
    }

    pub(super) fn form(&self, node: ExprId) -> Expr {
        self.draft.tree[node]
    }

    pub(super) fn ty(&self, node: ExprId) -> Type {
        self.draft.tree.at(node).ty
    }

    pub(super) fn kind(&self, node: ExprId) -> TypeKind {
        self.types().kind(self.ty(node))
    }

    pub(super) fn span(&self, node: ExprId) -> Span {
        self.draft.tree.at(node).span
    }

    pub(super) fn is_poison(&self, node: ExprId) -> bool {
        self.ty(node) == Type::ERROR
    }

    pub(super) fn diverges(&self, node: ExprId) -> bool {
        self.ty(node) == Type::NEVER
    }

    /// The node's value, if it is a constant with one.
    pub(super) fn known(&self, node: ExprId) -> Option<Const> {
        if let Expr::Constant { value } = self.form(node) { (value != Const::UNDEFINED).then_some(value) } else { None }
    }

    pub(super) fn known_int(&self, node: ExprId) -> Option<i128> {
        let is_int = self.ty(node) == Type::INT_LITERAL || self.types().is_int(self.ty(node));
        self.known(node).filter(|_| is_int)?.as_int()
    }

    pub(super) fn known_bool(&self, node: ExprId) -> Option<bool> {
        self.known(node).filter(|_| self.ty(node) == Type::BOOL)?.as_int().map(|value| value != 0)
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_error() {
            self.leave_gap(diagnostic.primary.span);
        }
        self.compiler.report_in(self.env.scope, diagnostic);
    }

    pub(super) fn fail(&mut self, diagnostic: Diagnostic) -> ExprId {
        let at = diagnostic.primary.span;
        self.report(diagnostic);
        self.poison(at)
    }

    /// Stands for an expression whose error has been reported.
    pub(super) fn poison(&mut self, at: Span) -> ExprId {
        self.leave_gap(at);
        self.draft.tree.add(Typed { span: at, ty: Type::ERROR }, Expr::Constant { value: Const::UNDEFINED })
    }

    pub(super) fn leave_gap(&mut self, at: Span) {
        self.draft.has_errors = true;
        self.draft.tree.tables.gaps.push(at);
    }

    pub(super) fn add(&mut self, span: Span, ty: Type, form: Expr) -> ExprId {
        if ty == Type::ERROR || !self.compiler.complete(ty) {
            return self.poison(span);
        }
        self.draft.tree.add(Typed { span, ty }, form)
    }

    /// A node that is poison if one of its `operands` is.
    pub(super) fn add_over(&mut self, operands: &[ExprId], span: Span, ty: Type, form: Expr) -> ExprId {
        if operands.iter().any(|&operand| self.is_poison(operand)) {
            self.poison(span)
        } else {
            self.add(span, ty, form)
        }
    }

    pub(super) fn constant(&mut self, at: Span, ty: Type, value: Const) -> ExprId {
        // A zeroed `Type` is `void`, as it is at run time.
        let value = if (ty, value) == (Type::TYPE, Const::ZERO) { Const::of_type(Type::VOID) } else { value };
        self.add(at, ty, Expr::Constant { value })
    }

    pub(super) fn integer(&mut self, at: Span, value: impl Into<i128>) -> ExprId {
        self.constant(at, Type::S64, Const::int(value))
    }

    pub(super) fn boolean(&mut self, at: Span, value: bool) -> ExprId {
        self.constant(at, Type::BOOL, Const::bool(value))
    }

    pub(super) fn string(&mut self, at: Span, text: Bytes) -> ExprId {
        self.constant(at, Type::STRING, Const::new(Known::String(text)))
    }

    pub(super) fn type_node(&mut self, at: Span, ty: Type) -> ExprId {
        if ty == Type::ERROR { self.poison(at) } else { self.constant(at, Type::TYPE, Const::of_type(ty)) }
    }

    pub(super) fn nothing(&mut self, at: Span) -> ExprId {
        self.add(at, Type::VOID, Expr::Block { statements: List::EMPTY, value: None })
    }

    pub(super) fn converted(&mut self, how: Conversion, value: ExprId, ty: Type) -> ExprId {
        self.add_over(&[value], self.span(value), ty, Expr::Convert { how, value })
    }

    /// Part `index` of a record-like value.
    pub(super) fn part(&mut self, at: Span, base: ExprId, index: usize) -> ExprId {
        let (index, ty) = self.types().part(self.ty(base), index);
        self.add(at, ty, Expr::Field { base, index })
    }

    /// A record-like value of type `ty`, from the values of its parts.
    pub(super) fn record(&mut self, at: Span, ty: Type, parts: impl IntoIterator<Item = (usize, ExprId)>) -> ExprId {
        self.compiler.complete(ty);
        let (indexes, values): (Scratch<_>, Scratch<_>) = parts.into_iter().unzip();
        if ty == Type::ERROR || values.iter().any(|&value| self.is_poison(value)) {
            return self.poison(at);
        }
        let init = |(index, value)| Init { index: self.types().part(ty, index).0, value };
        let fields: Scratch<_> = indexes.into_iter().zip(values).map(init).collect();
        let fields = self.draft.tree.list(&fields);
        self.add(at, ty, Expr::Record { fields })
    }

    pub(super) fn block_of(&mut self, at: Span, ty: Type, statements: &[ExprId], value: Option<ExprId>) -> ExprId {
        let statements = self.draft.tree.list(statements);
        self.add(at, ty, Expr::Block { statements, value })
    }

    /// `value`, after `statements` if there are any.
    pub(super) fn after(&mut self, statements: &[ExprId], value: ExprId) -> ExprId {
        if statements.is_empty() {
            value
        } else {
            self.block_of(self.span(value), self.ty(value), statements, Some(value))
        }
    }

    /// The operands are scalars of one type.
    pub(super) fn trap_unless_equal(&mut self, at: Span, left: ExprId, right: ExprId, message: &str) -> ExprId {
        let condition = self.add(at, Type::BOOL, Expr::Compare { op: sx_ir::CompareOp::NotEqual, left, right });
        let then = self.add(at, Type::NEVER, Expr::Trap { message: Bytes::new(message) });
        self.add(at, Type::VOID, Expr::If { condition, then, otherwise: None })
    }

    pub(super) fn temporary(&mut self, span: Span, ty: Type) -> Local {
        self.compiler.complete(ty);
        self.draft.tree.tables.temporary(Typed { span, ty })
    }

    pub(super) fn read(&mut self, at: Span, local: Local) -> ExprId {
        self.add(at, self.draft.tree.tables.locals[local].ty, Expr::Local { local })
    }

    pub(super) fn let_local(&mut self, at: Span, local: Local, value: ExprId) -> ExprId {
        self.add_over(&[value], at, Type::VOID, Expr::Let { local: Binding(local), value })
    }

    /// A node with the value of `node` that may be used any number of times, after the statements in `setup`.
    pub(super) fn share(&mut self, node: ExprId, setup: &mut Vec<ExprId>) -> ExprId {
        if matches!(self.form(node), Expr::Constant { .. }) {
            return node;
        }
        let (at, ty) = (self.span(node), self.ty(node));
        let local = self.temporary(at, ty);
        setup.push(self.let_local(at, local, node));
        self.read(at, local)
    }

    /// Whether evaluating the node does nothing but read a variable or a part of one.
    pub(super) fn is_plain_read(&self, node: ExprId) -> bool {
        match self.form(node) {
            Expr::Constant { .. } | Expr::Local { .. } | Expr::Capture { .. } | Expr::Global { .. } => true,
            Expr::Field { base: inner, .. } | Expr::Deref { pointer: inner } | Expr::Narrowed { optional: inner } => {
                self.is_plain_read(inner)
            }
            _ => false,
        }
    }

    /// Whether the node names storage that outlasts the expression.
    pub(super) fn is_place(&self, node: ExprId) -> bool {
        match self.form(node) {
            Expr::Local { .. } | Expr::Capture { .. } | Expr::Global { .. } | Expr::Deref { .. } => true,
            Expr::Index { base, .. } if self.types().fixed_len(self.ty(base)).is_none() => true,
            _ => self.whole_of(node).is_some_and(|whole| self.is_place(whole)),
        }
    }

    /// The value that the node is a part of, in the same storage.
    pub(super) fn whole_of(&self, node: ExprId) -> Option<ExprId> {
        match self.form(node) {
            Expr::Field { base, .. } | Expr::Payload { value: base, .. } | Expr::Narrowed { optional: base } => {
                Some(base)
            }
            Expr::Unwrap { optional } if self.types().class(self.ty(node)) == sx_ir::Class::Memory => Some(optional),
            Expr::Index { base, .. } => self.types().fixed_len(self.ty(base)).map(|_| base),
            _ => None,
        }
    }

    /// Whether the node is a value that inference has only set aside, or a part of one.
    pub(super) fn is_in_temporary(&self, node: ExprId) -> bool {
        match (self.whole_of(node), self.form(node)) {
            (Some(whole), _) => self.is_in_temporary(whole),
            (None, Expr::Local { local }) => self.draft.tree.tables.locals[local].kind == LocalKind::Temporary,
            (None, _) => false,
        }
    }

    /// Whether the node is a constant with static storage, or a part of one.
    pub(super) fn is_static(&self, node: ExprId) -> bool {
        match self.whole_of(node) {
            Some(whole) => self.is_static(whole),
            None => self.known(node).is_some_and(|value| matches!(value.known(), Known::Data(_))),
        }
    }

    /// The node, with storage that lasts while a pointer to it may. A temporary lasts as long as its function, which
    /// is too short for the value of a global or a constant, and for some defaults.
    pub(super) fn lasting(&mut self, node: ExprId) -> ExprId {
        let outlives_function =
            self.draft.literals_last || (self.draft.kind == DraftKind::CompileTime && self.draft.block_depth == 0);
        if !outlives_function || self.is_place(node) || self.is_static(node) {
            return node;
        }
        let (at, ty) = (self.span(node), self.ty(node));
        let pointer_type = self.types_mut().pointer(ty);
        let pointer = self.add(at, pointer_type, Expr::Allocate { value: node });
        self.add(at, ty, Expr::Deref { pointer })
    }

    pub(super) fn address_of(&mut self, at: Span, place: ExprId) -> ExprId {
        self.note_change(place);
        // A loop's own count must not change through the pointer.
        let is_cursor =
            self.variable_of(place).is_some_and(|id| self.compiler.items.variables[id].kind == LocalKind::Cursor);
        let place = if is_cursor { self.block_of(at, self.ty(place), &[], Some(place)) } else { place };
        let (place, pointee) = (self.lasting(place), self.ty(place));
        let ty = self.types_mut().pointer(pointee);
        self.add_over(&[place], at, ty, Expr::AddressOf { place })
    }

    /// What the node points to, if it is a pointer to one value; else the node.
    pub(super) fn through_pointer(&mut self, node: ExprId) -> ExprId {
        match self.types().pointee(self.ty(node)) {
            Some(pointee) if pointee != Type::VOID => self.add(self.span(node), pointee, Expr::Deref { pointer: node }),
            _ => node,
        }
    }
}
