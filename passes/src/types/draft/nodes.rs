//! Reads and adds the nodes of a draft. A node with a faulty operand is faulty itself.

use super::Draft;
use sx_ir::fold::Folded;
use sx_ir::languages::typed::{Expr, ExprId, Init, Tree};
use sx_ir::tree::{List, Scratch};
use sx_ir::{
    Binding, Bytes, CompareOp, Const, Conversion, Known, Label, Local, Span, Type, TypeKind, Typed, Types, UnaryOp,
    fold,
};

pub trait Drafting: Sized {
    fn draft(&self) -> &Draft;
    fn draft_mut(&mut self) -> &mut Draft;
    fn types(&self) -> &Types;
    fn types_mut(&mut self) -> &mut Types;
    /// Gives the type a layout. Returns false if it is part of a cycle.
    fn complete(&mut self, ty: Type) -> bool;

    // Reading

    fn form(&self, node: ExprId) -> Expr {
        self.draft().tree[node]
    }

    fn ty(&self, node: ExprId) -> Type {
        self.draft().tree.at(node).ty
    }

    fn kind(&self, node: ExprId) -> TypeKind {
        self.types().kind(self.ty(node))
    }

    fn span(&self, node: ExprId) -> Span {
        self.draft().tree.at(node).span
    }

    /// Whether the node stands for an expression whose error has been reported.
    fn is_poison(&self, node: ExprId) -> bool {
        self.ty(node) == Type::ERROR
    }

    fn diverges(&self, node: ExprId) -> bool {
        self.ty(node) == Type::NEVER
    }

    /// The node's value, if it is a constant with one.
    fn known(&self, node: ExprId) -> Option<Const> {
        match self.form(node) {
            Expr::Constant { value } if value != Const::UNDEFINED => Some(value),
            _ => None,
        }
    }

    fn folded(&self, node: ExprId) -> Option<Folded> {
        Some(Folded { value: self.known(node)?, ty: self.ty(node) })
    }

    fn known_int(&self, node: ExprId) -> Option<i128> {
        self.folded(node)?.as_int(self.types())
    }

    fn known_bool(&self, node: ExprId) -> Option<bool> {
        if self.ty(node) == Type::BOOL { Some(self.known(node)?.as_int()? != 0) } else { None }
    }

    fn known_type(&self, node: ExprId) -> Option<Type> {
        self.known(node)?.as_type()
    }

    // Errors

    /// Stands for an expression whose error has been reported.
    fn poison(&mut self, at: Span) -> ExprId {
        self.leave_gap(at);
        self.draft_mut().tree.add(Typed { span: at, ty: Type::ERROR }, Expr::Constant { value: Const::UNDEFINED })
    }

    /// Notes that faulty code at this place is left out.
    fn leave_gap(&mut self, at: Span) {
        self.draft_mut().has_errors = true;
        self.draft_mut().tree.tables.gaps.push(at);
    }

    // Adding

    fn add(&mut self, span: Span, ty: Type, form: Expr) -> ExprId {
        if ty == Type::ERROR || !self.complete(ty) {
            return self.poison(span);
        }
        self.draft_mut().tree.add(Typed { span, ty }, form)
    }

    /// A node that is poison if one of its `operands` is.
    fn add_over(&mut self, operands: &[ExprId], span: Span, ty: Type, form: Expr) -> ExprId {
        if operands.iter().any(|&operand| self.is_poison(operand)) {
            self.poison(span)
        } else {
            self.add(span, ty, form)
        }
    }

    fn list<T>(&mut self, items: &[T]) -> List<T>
    where
        Tree: sx_ir::tree::Lists<T>,
    {
        self.draft_mut().tree.list(items)
    }

    fn new_label(&mut self) -> Label {
        self.draft_mut().tree.tables.new_label()
    }

    // Constants

    fn constant(&mut self, at: Span, ty: Type, value: Const) -> ExprId {
        // A zeroed `Type` is `void`, as it is at run time.
        let value = if (ty, value) == (Type::TYPE, Const::ZERO) { Const::of_type(Type::VOID) } else { value };
        self.add(at, ty, Expr::Constant { value })
    }

    fn folded_node(&mut self, at: Span, Folded { value, ty }: Folded) -> ExprId {
        self.constant(at, ty, value)
    }

    fn integer(&mut self, at: Span, value: impl Into<i128>) -> ExprId {
        self.constant(at, Type::S64, Const::int(value))
    }

    /// The constant of an integer-like type with these bits, wrapped to its width.
    fn integral(&mut self, at: Span, ty: Type, bits: i128) -> ExprId {
        self.folded_node(at, Folded::integral(self.types(), ty, bits))
    }

    fn boolean(&mut self, at: Span, value: bool) -> ExprId {
        self.constant(at, Type::BOOL, Const::bool(value))
    }

    fn string(&mut self, at: Span, text: Bytes) -> ExprId {
        self.constant(at, Type::STRING, Const::new(Known::String(text)))
    }

    fn type_node(&mut self, at: Span, ty: Type) -> ExprId {
        if ty == Type::ERROR { self.poison(at) } else { self.constant(at, Type::TYPE, Const::of_type(ty)) }
    }

    // Operators and conversions, which fold where they can

    fn converted(&mut self, how: Conversion, value: ExprId, ty: Type) -> ExprId {
        self.add_over(&[value], self.span(value), ty, Expr::Convert { how, value })
    }

    /// Converts between two scalar types.
    fn scalar_cast(&mut self, node: ExprId, to: Type) -> ExprId {
        let (at, operand) = (self.span(node), self.folded(node));
        if self.ty(node) == to {
            return node;
        }
        if let Some(result) = operand.and_then(|operand| fold::cast(self.types(), operand, to)) {
            return self.folded_node(at, result);
        }
        // A literal that becomes a pointer or a tag is a word first.
        let bits = self.known_int(node).unwrap_or(0);
        let node = if self.ty(node).is_literal() { self.integral(at, Type::U64, bits) } else { node };
        self.converted(Conversion::Scalar, node, to)
    }

    fn unary_node(&mut self, at: Span, op: UnaryOp, operand: ExprId) -> ExprId {
        match self.folded(operand).and_then(|operand| fold::unary(self.types(), op, operand)) {
            Some(result) => self.folded_node(at, result),
            None => self.add(at, self.ty(operand), Expr::Unary { op, operand }),
        }
    }

    fn fold_comparison(&self, op: CompareOp, left: ExprId, right: ExprId) -> Option<bool> {
        fold::compare(self.types(), op, self.folded(left)?, self.folded(right)?)
    }

    fn compare_scalars(&mut self, at: Span, op: CompareOp, left: ExprId, right: ExprId) -> ExprId {
        match self.fold_comparison(op, left, right) {
            Some(holds) => self.boolean(at, holds),
            None => self.add_over(&[left, right], at, Type::BOOL, Expr::Compare { op, left, right }),
        }
    }

    fn both(&mut self, at: Span, left: ExprId, right: ExprId) -> ExprId {
        match (self.known_bool(left), self.known_bool(right)) {
            (Some(true), _) => right,
            (Some(false), Some(_)) => left,
            _ => self.add_over(&[left, right], at, Type::BOOL, Expr::And { left, right }),
        }
    }

    fn either(&mut self, at: Span, left: ExprId, right: ExprId) -> ExprId {
        match (self.known_bool(left), self.known_bool(right)) {
            (Some(false), _) => right,
            (Some(true), Some(_)) => left,
            _ => self.add_over(&[left, right], at, Type::BOOL, Expr::Or { left, right }),
        }
    }

    // Aggregates

    /// Part `index` of a record-like value.
    fn part(&mut self, at: Span, base: ExprId, index: usize) -> ExprId {
        let (index, ty) = self.types().part(self.ty(base), index);
        self.add(at, ty, Expr::Field { base, index })
    }

    /// A record-like value of type `ty`, from the values of its parts.
    fn record(&mut self, at: Span, ty: Type, parts: impl IntoIterator<Item = (usize, ExprId)>) -> ExprId {
        self.complete(ty);
        let (indexes, values): (Scratch<_>, Scratch<_>) = parts.into_iter().unzip();
        if ty == Type::ERROR || values.iter().any(|&value| self.is_poison(value)) {
            return self.poison(at);
        }
        let init = |(index, value)| Init { index: self.types().part(ty, index).0, value };
        let fields: Scratch<_> = indexes.into_iter().zip(values).map(init).collect();
        let fields = self.list(&fields);
        self.add(at, ty, Expr::Record { fields })
    }

    /// Gives the closure being drafted an environment with values of these types.
    fn set_environment(&mut self, captures: &[Type]) {
        let environment = self.types_mut().tuple(captures);
        self.complete(environment);
        self.draft_mut().tree.tables.environment = Some(environment);
    }

    // Locals and statements

    fn temporary(&mut self, span: Span, ty: Type) -> Local {
        self.complete(ty);
        self.draft_mut().tree.tables.temporary(Typed { span, ty })
    }

    fn read(&mut self, at: Span, local: Local) -> ExprId {
        self.add(at, self.draft().tree.tables.locals[local].ty, Expr::Local { local })
    }

    /// A node of this type, for where nothing else about a value matters.
    fn some_value(&mut self, at: Span, ty: Type) -> ExprId {
        let local = self.temporary(at, ty);
        self.read(at, local)
    }

    fn let_local(&mut self, at: Span, local: Local, value: ExprId) -> ExprId {
        self.add_over(&[value], at, Type::VOID, Expr::Let { local: Binding(local), value })
    }

    /// A node with the value of `node` that may be used any number of times, after the statements in `setup`.
    fn share(&mut self, node: ExprId, setup: &mut Vec<ExprId>) -> ExprId {
        if matches!(self.form(node), Expr::Constant { .. }) {
            return node;
        }
        let (at, ty) = (self.span(node), self.ty(node));
        let local = self.temporary(at, ty);
        setup.push(self.let_local(at, local, node));
        self.read(at, local)
    }

    fn nothing(&mut self, at: Span) -> ExprId {
        self.add(at, Type::VOID, Expr::Block { statements: List::EMPTY, value: None })
    }

    fn block_of(&mut self, at: Span, ty: Type, statements: &[ExprId], value: Option<ExprId>) -> ExprId {
        let statements = self.list(statements);
        self.add(at, ty, Expr::Block { statements, value })
    }

    /// `value`, after `statements` if there are any.
    fn after(&mut self, statements: &[ExprId], value: ExprId) -> ExprId {
        if statements.is_empty() {
            value
        } else {
            self.block_of(self.span(value), self.ty(value), statements, Some(value))
        }
    }

    /// The value of the node, in a form that is no place.
    fn copy_of(&mut self, node: ExprId) -> ExprId {
        self.block_of(self.span(node), self.ty(node), &[], Some(node))
    }

    /// The node as a statement, which is `void` or `noreturn`.
    fn discard(&mut self, node: ExprId) -> ExprId {
        match self.form(node) {
            _ if matches!(self.ty(node), Type::VOID | Type::NEVER) => node,
            Expr::Constant { .. } => self.nothing(self.span(node)),
            _ => self.block_of(self.span(node), Type::VOID, &[node], None),
        }
    }

    fn trap(&mut self, at: Span, message: &str) -> ExprId {
        self.add(at, Type::NEVER, Expr::Trap { message: Bytes::new(message) })
    }

    fn trap_unless(&mut self, at: Span, condition: ExprId, message: &str) -> ExprId {
        let (condition, then) = (self.unary_node(at, UnaryOp::Not, condition), self.trap(at, message));
        self.add(at, Type::VOID, Expr::If { condition, then, otherwise: None })
    }

    /// Returns a value of the success type. Even a faulty one ends the path.
    fn returning(&mut self, at: Span, value: ExprId) -> ExprId {
        match (self.form(value), self.ty(value)) {
            (Expr::Convert { how: Conversion::Diverge, value }, _) => value,
            (_, Type::NEVER) => value,
            (_, Type::ERROR) => self.trap(at, ""),
            (form, Type::VOID) => {
                let leave = self.add(at, Type::NEVER, Expr::Return { value: None });
                let is_empty = matches!(form, Expr::Block { statements, value: None } if statements.is_empty());
                if is_empty { leave } else { self.block_of(at, Type::NEVER, &[value, leave], None) }
            }
            _ => self.add(at, Type::NEVER, Expr::Return { value: Some(value) }),
        }
    }

    /// A body whose value is the result, as a block that returns it.
    fn returning_at_end(&mut self, body: ExprId) -> ExprId {
        let at = self.span(body);
        let end = Span { start: at.end.saturating_sub(1).max(at.start), ..at };
        self.draft_mut().result.get_or_insert(Type::VOID);
        let (mut statements, value) = match self.form(body) {
            Expr::Convert { how: Conversion::Diverge, value } => return self.returning_at_end(value),
            Expr::Block { .. } if self.diverges(body) => return body,
            Expr::Block { statements, value } => (self.draft().tree[statements].to_vec(), value),
            _ => (Vec::new(), Some(body)),
        };
        let value = value.unwrap_or_else(|| self.nothing(end));
        statements.push(self.returning(self.span(value), value));
        self.block_of(at, Type::NEVER, &statements, None)
    }
}
