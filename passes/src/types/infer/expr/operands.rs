//! The order in which two operands are inferred, and the type that each offers to the literals of the other.
//!
//! `1 << bit` and `sqrt(2.0)` have no type of their own. Such an operand is inferred after the one beside it, on
//! whichever side it stands.

use crate::queries::{Entity, Env, SourceId};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::infer::core::{Offer, Want};
use sx_ir::languages::instantiated::{Expr as Form, Param};
use sx_ir::languages::typed::ExprId;
use sx_ir::tree::List;
use sx_ir::{BinaryOp, Ident, Type, TypeKind, UnaryOp};

/// How much of an expression's type is left to its context. A looser one is greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Looseness {
    Fixed,
    /// It is made of literals, and one of them is a float.
    Floats,
    Integers,
}

impl Infer<'_, '_> {
    /// Told from the source and the meaning of its names, with nothing inferred.
    pub fn looseness(&mut self, source: SourceId) -> Looseness {
        let tree = self.env.tree.clone();
        match tree[source] {
            Form::Integer { .. } => Looseness::Integers,
            Form::Float { .. } => Looseness::Floats,
            // A branch that leaves has no say in the type.
            Form::Return { .. } | Form::Raise { .. } | Form::Break { .. } | Form::Continue { .. } => {
                Looseness::Integers
            }
            Form::Unary { op: UnaryOp::Not, .. } => Looseness::Fixed,
            Form::Unary { operand: inner, .. } | Form::Keep { value: inner, .. } => self.looseness(inner),
            Form::Binary { left, .. } if self.env.is_long_chain(left) => Looseness::Fixed,
            Form::Binary { op, left, .. } if op.is_shift() => self.looseness(left),
            Form::Binary { left, right, .. } => self.loosest_in_common([right, left]),
            Form::Block { statements } => {
                tree[statements].last().map_or(Looseness::Fixed, |&last| self.looseness(last))
            }
            Form::If { is_inline: false, then, otherwise: Some(otherwise), .. } => {
                self.loosest_in_common([then, otherwise])
            }
            Form::Match { is_inline: false, arms, .. } => self.loosest_in_common(tree[arms].iter().map(|arm| arm.body)),
            Form::Call { args, .. } | Form::DotCall { args, .. } if !args.is_empty() => {
                self.looseness_of_call(source, args)
            }
            Form::Local { binder } if let Some(Entity::Variable(id)) = self.queries.bound(self.env.scope, binder.0) => {
                if self.queries.variable(id).may_be_literal() {
                    Looseness::Integers
                } else {
                    Looseness::Fixed
                }
            }
            _ => match self.queries.named_constant(&self.env, source) {
                Some((_, Type::INT_LITERAL)) => Looseness::Integers,
                Some((_, Type::FLOAT_LITERAL)) => Looseness::Floats,
                _ => Looseness::Fixed,
            },
        }
    }

    fn loosest_in_common(&mut self, sources: impl IntoIterator<Item = SourceId>) -> Looseness {
        let mut common = Looseness::Integers;
        for source in sources {
            common = common.min(self.looseness(source));
            if common == Looseness::Fixed {
                break;
            }
        }
        common
    }

    /// A call is as loose as its arguments if they give the result its type, as for `max` and `sqrt`.
    fn looseness_of_call(&mut self, call: SourceId, args: List<SourceId>) -> Looseness {
        let Some(template) = self.queries.named_template(&self.env, call) else { return Looseness::Fixed };
        let definition = self.queries.definition(template);
        let mut deciding = self.source_list(args);
        let at_most = match (self.queries.builtin(template), definition.form()) {
            (Some(builtin), _) if builtin.is_on_floats() => Looseness::Floats,
            (None, Form::Function { result: Some(result), .. })
                if let Form::Local { binder } = definition.env.tree[result] =>
            {
                // An argument has no say if it goes to a parameter of a fixed type, such as the `bool` of a choice.
                let mut params = definition.params().iter();
                deciding.retain(|argument| {
                    let is_named = matches!(self.source(*argument), Form::Named { .. });
                    is_named || params.next().is_none_or(|param| may_decide(&definition.env, param, binder.0))
                });
                Looseness::Integers
            }
            _ => return Looseness::Fixed,
        };
        if deciding.is_empty() { Looseness::Fixed } else { self.loosest_in_common(deciding).min(at_most) }
    }

    /// What an operator passes on to its operands, of what is wanted of its result.
    pub fn operands_want(&self, want: Want, operands: &[SourceId]) -> Want {
        let Some(ty) = self.hint(want).map(|ty| self.types().payload_or_self(ty)) else { return Want::Any };
        match self.types().kind(ty) {
            TypeKind::Int { .. } | TypeKind::Float { .. } | TypeKind::Vector(..) => {
                let keeps_integers = operands.len() == 2 || want.keeps_integers();
                Want::Offer(Offer { keeps_integers, ..self.offer(want, ty) })
            }
            TypeKind::Enum | TypeKind::Error => Want::Hint(ty),
            // An operator of a declared type gives that type, so it is all that `.{1} + .{2}` can mean.
            _ if self.types().is_declared(ty) && operands.iter().all(|&side| self.env.needs_context(side)) => {
                Want::Hint(ty)
            }
            _ => Want::Any,
        }
    }

    pub fn arithmetic_operands(&mut self, left: SourceId, right: SourceId, want: Want) -> (ExprId, ExprId) {
        self.operands(left, right, want, |this, second, beside| {
            this.want_of_operand(second, second == left, beside, want)
        })
    }

    /// What is wanted of an operand of arithmetic, where the other has the type `beside`.
    fn want_of_operand(&mut self, operand: SourceId, is_left: bool, beside: Type, want: Want) -> Want {
        let (is_int, is_float) = (self.types().is_int(beside), self.types().is_float(beside));
        let expects_float = self.float_hint(want).is_some();
        let is_integers =
            (is_left || expects_float || beside == Type::U64) && self.looseness(operand) == Looseness::Integers;
        // Two integers make an integer operation, whatever its result becomes.
        let want = if is_int && is_integers && expects_float { Want::Any } else { want };
        // On the left, integer literals stay `s64` beside any number that can be combined with that.
        let keeps_default = is_left && is_integers && beside != Type::U64;
        if !(is_int || is_float) || (want.is_weak() && !keeps_default) {
            let takes_variables = self.takes_variables(want) || (is_integers && beside == Type::U64);
            return Want::Offer(Offer { ty: beside, takes_variables, keeps_integers: false, is_weak: false });
        }
        match want {
            Want::Offer(offer) if is_float => Want::Offer(Offer { keeps_integers: false, ..offer }),
            _ => want,
        }
    }

    pub fn compared_operands(&mut self, left: SourceId, right: SourceId) -> (ExprId, ExprId) {
        self.operands(left, right, Want::Any, |this, second, beside| match this.integer_hint(Want::Hint(beside)) {
            Some(ty) if this.looseness(second) == Looseness::Integers => Want::Hint(this.exact_type(second, ty)),
            _ => Want::Hint(beside),
        })
    }

    /// The type in which integer literals that are compared with a `beside` give the mathematical answer.
    fn exact_type(&self, literals: SourceId, beside: Type) -> Type {
        let has = |test: fn(Form) -> bool| self.env.has_operator(literals, &test);
        // A complement has no value but that for a width.
        if has(|form| matches!(form, Form::Unary { op: UnaryOp::Complement, .. })) {
            return beside;
        }
        let may_be_negative =
            has(|form| matches!(form, Form::Unary { .. } | Form::Binary { op: BinaryOp::Subtract, .. }));
        let is_large = has(|form| matches!(form, Form::Integer { value } if value.value() > i64::MAX.into()));
        if beside == Type::U64 && (is_large || !may_be_negative) { Type::U64 } else { Type::S64 }
    }

    /// `want_beside` says what is wanted of the operand that goes second, beside a first one of that type.
    fn operands(
        &mut self,
        left: SourceId,
        right: SourceId,
        want: Want,
        want_beside: impl FnOnce(&mut Self, SourceId, Type) -> Want,
    ) -> (ExprId, ExprId) {
        if !self.goes_second(left, right, want) {
            let first = self.value(left, want);
            return (first, self.second_operand(first, right, want, want_beside));
        }
        // The left side still runs first, so each sees only the narrowing that holds when it does.
        let before = self.narrowed.clone();
        self.forget_assigned(left);
        let first = self.value(right, want);
        let after = std::mem::replace(&mut self.narrowed, before);
        let second = self.second_operand(first, left, want, want_beside);
        self.meet(after, false, false);
        (second, first)
    }

    fn goes_second(&mut self, left: SourceId, right: SourceId, want: Want) -> bool {
        if self.env.is_number(left) || self.env.needs_context(right) {
            return false;
        }
        if self.env.needs_context(left) {
            return want.is_weak();
        }
        let looseness = self.looseness(left);
        looseness != Looseness::Fixed && looseness > self.looseness(right)
    }

    fn second_operand(
        &mut self,
        first: ExprId,
        second: SourceId,
        want: Want,
        want_beside: impl FnOnce(&mut Self, SourceId, Type) -> Want,
    ) -> ExprId {
        let want = match (self.ty(first), want) {
            (Type::INT_LITERAL, _) if self.env.needs_context(second) => want_beside(self, second, Type::S64),
            (Type::FLOAT_LITERAL, _) if self.env.needs_context(second) => want_beside(self, second, Type::F32),
            (Type::FLOAT_LITERAL, Want::Offer(offer)) => Want::Offer(Offer { keeps_integers: false, ..offer }),
            (Type::INT_LITERAL | Type::FLOAT_LITERAL | Type::NULL | Type::COMPTIME | Type::NEVER, _) => want,
            (ty, _) if self.is_element_pointer(first) => want_beside(self, second, self.types().pointee_or_self(ty)),
            (ty, _) => want_beside(self, second, ty),
        };
        self.value(second, want)
    }
}

/// Whether the argument for `param` may decide the type `unknown` of the generic that is declared in `env`.
fn may_decide(env: &Env, param: &Param, unknown: Ident) -> bool {
    param.is_comptime || param.is_variadic || param.ty.is_none_or(|ty| env.first_use(ty, unknown).is_some())
}
