//! The dispatch on the form of an expression.

use super::Want;
use crate::queries::{Entity, SourceId};
use crate::types::declarations;
use crate::types::diagnose::{Misplaced, Need, Reason};
use crate::types::draft::{DraftKind, Drafting};
use crate::types::infer::Infer;
use crate::types::infer::control::{OrUse, Round};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Known, Type};

impl Infer<'_, '_> {
    /// An expression whose error, if it can fail, has no marker.
    pub fn value(&mut self, source: SourceId, want: Want) -> ExprId {
        let node = self.expr(source, want);
        self.as_value(node, want)
    }

    pub fn as_value(&mut self, node: ExprId, want: Want) -> ExprId {
        let node = self.unmarked(node);
        // Only a branch may stay a block around an untyped literal, until it meets the other branches.
        if !matches!(self.form(node), Expr::Block { .. }) {
            return node;
        }
        self.lean_towards(node, self.hint_for_literals(want, self.ty(node) != Type::INT_LITERAL))
    }

    /// A run-time value of whatever type it has by itself.
    pub fn settled(&mut self, source: SourceId, want: Want) -> ExprId {
        let node = self.value(source, want);
        self.settle(node, Reason::None)
    }

    pub fn check(&mut self, source: SourceId, ty: Type, reason: Reason) -> ExprId {
        let node = self.expr(source, Want::Type(ty, reason));
        self.coerce(node, ty, reason)
    }

    /// The result may be a failable, an untyped literal, or something that exists only at compile time.
    pub fn expr(&mut self, source: SourceId, want: Want) -> ExprId {
        if let Some(node) = self.take_ahead(source) {
            return node;
        }
        if self.queries.verifies() {
            self.verify_first_time(source);
        }
        let at = self.source_span(source);
        match self.source(source) {
            Form::Error => self.poison(at),
            Form::Integer { value } if value.is_pattern => {
                self.constant(at, Type::INT_LITERAL, Const::new(Known::Pattern(value.value())))
            }
            Form::Integer { value } => self.constant(at, Type::INT_LITERAL, Const::int(value.value())),
            Form::Float { value } => self.constant(at, Type::FLOAT_LITERAL, Const::float(value.value())),
            Form::String { value } => self.string(at, value),
            Form::Bool { value } => self.boolean(at, value.0),
            Form::Null => self.constant(at, Type::NULL, Const::ZERO),
            Form::Undefined => self.undefined(at, want),
            Form::Caller => {
                let call = self.queries.outermost_call(self.env.scope).unwrap_or(at);
                self.string(at, self.queries.place_of(call))
            }
            Form::ErrorTag { name } => self.constant(at, Type::ANY_TAG, Const::new(Known::Tag(name.name))),
            Form::Variant { name } => self.implied_member(at, name, None, want),
            Form::Tuple { elements } => self.tuple(at, elements, want),
            Form::StructLiteral { ty, fields } => self.struct_literal(at, ty, fields, want),
            Form::ArrayLiteral { ty, elements } => self.array_literal(at, ty, elements, want),

            Form::Local { binder } => self.local(at, binder.0, want),
            Form::Argument { parameter, value, ty } => self.entity(at, parameter.0, Entity::Const(value, ty), want),
            Form::Global { def, .. } => self.def(at, def),
            Form::Primitive { ty } => self.type_node(at, ty),
            Form::Unbound { name } => self.unbound(name, want),
            Form::Field { base, name } => self.field(at, base, name),
            Form::OptionalField { base, name } => {
                self.optional_chain(at, base, false, |this, payload| this.member(at, payload, name))
            }
            Form::Index { base, index } => self.index(at, base, index),
            Form::Subslice { base, start, end } => self.subslice(at, base, start, end),
            Form::Deref { pointer } => self.explicit_deref(at, pointer),
            Form::AddressOf { place } => self.explicit_address(at, place, want),
            Form::Unwrap { optional } => self.unwrap(at, optional),
            Form::Call { callee, args } => self.call(at, callee, args, want),
            Form::DotCall { receiver, name, candidates, args } => {
                self.dot_call(at, receiver, name, candidates, args, want)
            }

            Form::Unary { op, operand } => self.unary(at, op, operand, want),
            Form::Binary { op, left, right } => self.binary(at, op, left, right, want),
            Form::Compare { op, left, right } => self.comparison(at, op, left, right),
            Form::Keep { slot, value } => self.keep(slot, value, want),
            Form::Kept { slot } => self.kept(slot),
            Form::And { .. } | Form::Present { .. } => self.condition(source),
            Form::Matches { subject, pattern, binding } => self.variant_test(at, subject, pattern, binding),
            Form::Or { left, right } => self.or(at, left, right, OrUse::Value).node,
            Form::Coalesce { left, right } => self.coalesce(at, left, right, want),
            Form::AutoCast { value } => self.auto_cast(at, value, want),
            Form::Cast { ty, value } => self.cast(at, ty, value, want),

            Form::Try { value } => self.try_expr(at, value, want),
            Form::Catch { value, binding, handler } => self.catch(at, value, binding, handler, want),
            Form::Raise { error } => self.raise(at, error),

            Form::Block { statements } => self.block(at, statements, want),
            Form::Yield { body } => self.expr(body, want),
            Form::If { is_inline: true, .. } | Form::Match { is_inline: true, .. } => {
                self.inline_branch(at, source, want)
            }
            Form::If { condition, then, otherwise, .. } => self.if_expr(at, condition, then, otherwise, false, want),
            Form::Match { subject, arms, .. } => self.match_expr(source, subject, arms, want),
            Form::While { label, condition, body } => self.while_loop(source, condition, Round { label, body }),
            Form::ForRange { label, is_inline: true, start, end, cursor, body } => {
                self.inline_for(at, start, end, cursor, Round { label, body })
            }
            Form::ForRange { label, start, end, cursor, body, .. } => {
                self.for_range(at, start, end, cursor, Round { label, body })
            }
            Form::ForEach { label, is_inline: true, subject, by_pointer, element, index, body } => {
                self.inline_for_each(at, subject, by_pointer, element, index, Round { label, body })
            }
            Form::ForEach { label, subject, by_pointer, element, index, body, .. } => {
                self.for_each(at, subject, by_pointer, element, index, Round { label, body })
            }
            Form::Return { value } => self.return_expr(at, value),
            Form::TailReturn { call } => self.tail_return(at, call),
            Form::Break { label } => self.break_expr(at, label),
            Form::Continue { label } => self.continue_expr(at, label),
            Form::Check { statement } => self.contract_check(at, statement),
            Form::Ensuring { body, result, checks } => self.ensuring(at, body, result, checks),
            Form::Trap { message } => self.add(at, Type::NEVER, Expr::Trap { message }),
            Form::Cleanup { when, binding, body } => self.cleanup(at, when, binding, body),
            Form::Push { context, body } => self.push(at, context, body, want),
            Form::Assign { target, value } => self.assign(at, target, value),
            Form::Update { op, target, value } => self.update(at, op, target, value),
            Form::AssignMany { targets, values } => self.assign_many(at, targets, values),

            Form::Run { value } => self.run(at, value, Need::RunOperand, want),
            Form::JniMain { class, source } => {
                let env = self.env.clone();
                declarations::jni_main(self, &env, class, source);
                self.nothing(at)
            }
            Form::Insert { .. } => self.sequence(at, &[source], want),

            Form::Constant { name, ty, value, .. } => self.local_constant(at, name, ty, value),
            Form::Variable { marks, name, ty, value } => self.variable(at, marks, name, ty, value),
            Form::Destructure { names, value } => self.destructure(at, names, value),
            Form::Function { .. } => self.lambda(source, want),
            Form::Module { module, .. } => self.constant(at, Type::COMPTIME, Const::new(Known::Module(module))),
            Form::Library { name } => match self.required_string(name, Need::LibraryName) {
                Some(name) => self.constant(at, Type::COMPTIME, Const::new(Known::Library(name, at))),
                None => self.poison(at),
            },
            Form::Range { .. } | Form::Through { .. } => self.fail(at, Misplaced::Range),
            Form::Spread { .. } => self.fail(at, Misplaced::Spread),
            Form::Named { .. } => self.fail(at, Misplaced::NamedArgument),
            Form::Impl { .. } | Form::Test { .. } | Form::Instance { .. } => self.fail(at, Misplaced::TopLevelItem),
            Form::Foreign { .. } | Form::Builtin => self.fail(at, Misplaced::ForeignBody),

            Form::PointerType { .. }
            | Form::ManyPointerType { .. }
            | Form::SliceType { .. }
            | Form::TerminatedType { .. }
            | Form::ArrayType { .. }
            | Form::OptionalType { .. }
            | Form::FunctionType { .. }
            | Form::ClosureType { .. }
            | Form::FailableType { .. }
            | Form::Struct { .. }
            | Form::Union { .. }
            | Form::Enum { .. }
            | Form::Protocol { .. }
            | Form::ErrorSet { .. } => {
                // A struct that a function returns is named after that call.
                let is_returned = self.draft.result == Some(Type::TYPE) && self.draft.kind == DraftKind::Function;
                let name = is_returned.then_some(self.draft.name);
                let ty = self.written_type(source, name);
                self.type_node(at, ty)
            }
        }
    }
}
