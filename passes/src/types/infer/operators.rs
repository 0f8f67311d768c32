//! Arithmetic, bit and tuple operators.

use super::convert::{Strength, widens};
use super::overloads::protocol_for;
use super::{Infer, Reason, SourceId, Want};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{BinaryOp, Code, Conversion, Diagnostic, Role, Span, Type, TypeKind, UnaryOp};

/// Keeps `tuple * n` within what the later passes handle at once.
const LONGEST_TUPLE: i128 = 65_536;

impl Infer<'_, '_> {
    /// Whether the expression has a type only where one is expected.
    pub(super) fn needs_context(&self, source: SourceId) -> bool {
        match self.source(source) {
            Form::AutoCast { .. } | Form::Variant { .. } | Form::Undefined => true,
            Form::StructLiteral { ty, .. } | Form::ArrayLiteral { ty, .. } => ty.is_none(),
            Form::Call { callee: inner, .. } => matches!(self.source(inner), Form::Variant { .. }),
            Form::Unary { op, operand } => op != UnaryOp::Not && self.needs_context(operand),
            Form::Keep { value, .. } | Form::Run { value } | Form::Yield { body: value } => self.needs_context(value),
            Form::Binary { left, right, .. } => {
                let is_number = |side| matches!(self.source(side), Form::Integer { .. } | Form::Float { .. });
                if is_number(left) {
                    self.needs_context(right)
                } else {
                    (is_number(right) || self.needs_context(right)) && self.is_open_sum(left)
                }
            }
            Form::Tuple { elements } => self.env.tree[elements].iter().any(|element| self.needs_context(element.value)),
            Form::Block { statements } => {
                self.env.tree[statements].last().is_some_and(|&last| self.needs_context(last))
            }
            Form::If { then, otherwise: Some(otherwise), .. } => {
                self.needs_context(then) && self.needs_context(otherwise)
            }
            _ => false,
        }
    }

    /// `needs_context` for a left operand. It gives up on a long chain, which would otherwise be walked for each term.
    fn is_open_sum(&self, left: SourceId) -> bool {
        let spine = std::iter::successors(Some(left), |&node| {
            if let Form::Binary { left, .. } = self.source(node) { Some(left) } else { None }
        });
        spine.take(65).count() <= 64 && self.needs_context(left)
    }

    /// What an operator passes on to its operands, of what is wanted of its result.
    fn operands_want(&self, want: Want, operands: &[SourceId]) -> Want {
        let types = self.types();
        let ty = self.hint(want).map(|ty| types.payload(ty).unwrap_or(ty));
        match ty.filter(|&ty| types.is_number(ty) || matches!(types.kind(ty), TypeKind::Enum | TypeKind::Vector(..))) {
            Some(ty) if matches!(want, Want::Literals(_)) => Want::Literals(ty),
            Some(ty) => Want::Hint(ty),
            None if ty == Some(Type::ERROR) => Want::Hint(Type::ERROR),
            // An operator of a declared type gives that type, so it is all that `.{1} + .{2}` can mean.
            None => ty
                .filter(|&ty| self.is_declared_type(ty) && operands.iter().all(|&side| self.needs_context(side)))
                .map_or(Want::Any, Want::Hint),
        }
    }

    /// Infers two operands, the second with the first one's type as a hint. One that needs a context goes second.
    pub(super) fn operands(&mut self, left: SourceId, right: SourceId, want: Want) -> (ExprId, ExprId) {
        let is_swapped = want == Want::Any && !self.needs_context(right) && self.needs_context(left);
        let (first, second) = if is_swapped { (right, left) } else { (left, right) };
        let first = self.value(first, want);
        let beside = match self.ty(first) {
            Type::INT_LITERAL if self.needs_context(second) => Some(Type::S64),
            Type::FLOAT_LITERAL if self.needs_context(second) => Some(Type::F32),
            Type::INT_LITERAL | Type::FLOAT_LITERAL | Type::NULL | Type::COMPTIME | Type::NEVER => None,
            ty if self.is_element_pointer(first) => self.types().pointee(ty),
            ty => Some(ty),
        };
        let is_unusual = beside.is_some_and(|ty| !self.types().is_number(ty));
        let second = self.value(second, beside.filter(|_| want == Want::Any || is_unusual).map_or(want, Want::Hint));
        if is_swapped { (second, first) } else { (first, second) }
    }

    pub(super) fn unary(&mut self, at: Span, op: UnaryOp, operand: SourceId, want: Want) -> ExprId {
        if op == UnaryOp::Not {
            let operand = self.condition(operand);
            return self.not(at, operand);
        }
        let operand = self.value(operand, self.operands_want(want, &[operand]));
        let operand = self.as_operand(operand);
        let protocol = (op == UnaryOp::Negate).then_some(Role::Neg);
        if let Some(call) = protocol.and_then(|protocol| self.overloaded(at, protocol, operand, None)) {
            return call;
        }
        let (ty, types) = (self.ty(operand), self.types());
        let lane = if let TypeKind::Vector(_, lane) = types.kind(ty) { lane } else { ty };
        let is_integer = types.is_int(lane) || ty == Type::INT_LITERAL;
        let applies = if op == UnaryOp::Negate {
            is_integer || types.is_float(lane) || ty.is_literal()
        } else {
            is_integer || types.is_flags(ty)
        };
        if self.is_poison(operand) || self.diverges(operand) {
            return operand;
        }
        if !applies {
            let title = format!("`{op}` does not apply to `{}`", types.name(ty));
            let diagnostic = Diagnostic::new(Code::BadOperands, at, title);
            return self.fail(if ty == Type::BOOL {
                diagnostic.hint("the opposite of a `bool` is `!value`")
            } else {
                self.with_impl_hint(diagnostic, ty, protocol)
            });
        }
        // `~1` has every high bit set, so its value depends on the width that it is meant for.
        let operand = match self.hint(want).filter(|&hint| op == UnaryOp::Complement && self.types().is_int(hint)) {
            Some(hint) => self.lean_towards(operand, Some(hint)),
            None => operand,
        };
        self.fold_unary(at, op, operand).unwrap_or_else(|| self.add(at, self.ty(operand), Expr::Unary { op, operand }))
    }

    pub(super) fn not(&mut self, at: Span, operand: ExprId) -> ExprId {
        let op = UnaryOp::Not;
        self.fold_unary(at, op, operand)
            .unwrap_or_else(|| self.add_over(&[operand], at, Type::BOOL, Expr::Unary { op, operand }))
    }

    pub(super) fn binary(&mut self, at: Span, op: BinaryOp, left: SourceId, right: SourceId, want: Want) -> ExprId {
        if let Some(grouped) = self.misgrouped_flags(left, right).filter(|_| op.is_bitwise()) {
            let title = format!("`{}` does not apply to flags and a comparison", op.spelling());
            let diagnostic = Diagnostic::new(Code::BadOperands, at, title);
            return self.fail(self.group(binds_tighter(&diagnostic, op.spelling()), grouped));
        }
        let want = self.operands_want(want, &[left, right]);
        let (left, right) = if op.is_shift() {
            (self.value(left, want), self.value(right, Want::Hint(Type::S64)))
        } else {
            self.operands(left, right, want)
        };
        self.apply_operator(at, op, left, right, self.hint(want))
    }

    pub(super) fn apply_operator(
        &mut self,
        at: Span,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        hint: Option<Type>,
    ) -> ExprId {
        let (left, right) = (self.as_operand(left), self.as_operand(right));
        if self.is_poison(left) || self.is_poison(right) {
            return self.poison(at);
        }
        let result = match (self.kind(left), self.kind(right)) {
            (TypeKind::Never, _) => Some(left),
            (TypeKind::Tuple { .. }, _) => self.tuple_operator(at, op, left, right),
            (TypeKind::ManyPointer(_), _) => self.offset(at, op, left, right),
            _ if op.is_shift() => self.shift(at, op, left, right, hint),
            _ if let Some(call) = protocol_for(op).and_then(|role| self.overloaded(at, role, left, Some(right))) => {
                Some(call)
            }
            _ => self.arithmetic(at, op, left, right, hint),
        };
        result.unwrap_or_else(|| self.bad_operands(at, op.spelling(), left, right))
    }

    fn arithmetic(
        &mut self,
        at: Span,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        hint: Option<Type>,
    ) -> Option<ExprId> {
        if self.ty(left).is_literal() && self.ty(right).is_literal() {
            return self.fold_binary(at, op, left, right);
        }
        let (left, right) = self.widen_pair(op, left, right, hint)?;
        if self.is_poison(left) || self.is_poison(right) {
            return Some(self.poison(at));
        }
        let (ty, types) = (self.ty(left), self.types());
        let lane = if let TypeKind::Vector(_, lane) = types.kind(ty) { lane } else { ty };
        let applies = if op.is_bitwise() {
            types.is_int(lane) || types.is_flags(ty) || ty == Type::BOOL
        } else {
            types.is_number(lane)
        };
        applies.then(|| {
            self.fold_binary(at, op, left, right).unwrap_or_else(|| self.add(at, ty, Expr::Binary { op, left, right }))
        })
    }

    /// Brings two operands, of which at most one is a literal, to the type that holds both.
    fn widen_pair(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        hint: Option<Type>,
    ) -> Option<(ExprId, ExprId)> {
        let (a, b, types) = (self.ty(left), self.ty(right), self.types());
        let float = hint.filter(|&hint| types.is_float(hint)).unwrap_or(Type::F32);
        let beside = |typed: Type, other: Type| match types.kind(typed) {
            TypeKind::Vector(_, lane) if other.is_literal() || widens(types, other, lane) => Some(typed),
            TypeKind::Int { .. } if other == Type::FLOAT_LITERAL => Some(float),
            TypeKind::Int { .. } | TypeKind::Float { .. } if other.is_literal() => Some(typed),
            _ => (typed == other || other == Type::NEVER || widens(types, other, typed)).then_some(typed),
        };
        let Some(ty) = beside(a, b).or_else(|| beside(b, a)) else {
            if !(types.is_number(a) && types.is_number(b)) {
                return None;
            }
            return match self.as_literal(right) {
                Some(literal) => self.widen_pair(op, left, literal, hint),
                None => self.as_literal(left).and_then(|literal| self.widen_pair(op, literal, right, hint)),
            };
        };
        let widen = |this: &mut Self, node: ExprId| match this.types().kind(ty) {
            TypeKind::Vector(_, lane) if this.ty(node) != ty => {
                let scalar = this.coerce(node, lane, Reason::None);
                this.converted(Conversion::Splat, scalar, ty)
            }
            // A mask such as `~1` has the high bits of whatever it is applied to.
            TypeKind::Int { bits, .. } if op.is_bitwise() && this.is_mask(node, bits) => this.scalar_cast(node, ty),
            _ => this.coerce(node, ty, Reason::None),
        };
        Some((widen(self, left), widen(self, right)))
    }

    fn is_mask(&self, node: ExprId, bits: u8) -> bool {
        let is_pattern = self.known(node).is_some_and(|value| matches!(value.known(), sx_ir::Known::Pattern(_)));
        is_pattern && self.known_int(node).is_some_and(|value| (-(1 << bits)..0).contains(&value))
    }

    fn shift(&mut self, at: Span, op: BinaryOp, left: ExprId, right: ExprId, hint: Option<Type>) -> Option<ExprId> {
        let is_integer = |node| self.ty(node) == Type::INT_LITERAL || self.types().is_int(self.ty(node));
        if !is_integer(left) || !is_integer(right) {
            return None;
        }
        if self.ty(left).is_literal() && self.known(right).is_some() {
            return self.fold_binary(at, op, left, right);
        }
        let left = self.lean_towards(left, hint.filter(|&hint| self.types().is_int(hint)));
        let right = self.settle(right, Reason::None);
        let folded = self.fold_binary(at, op, left, right);
        Some(folded.unwrap_or_else(|| self.add_over(&[right], at, self.ty(left), Expr::Binary { op, left, right })))
    }

    fn offset(&mut self, at: Span, op: BinaryOp, pointer: ExprId, count: ExprId) -> Option<ExprId> {
        let is_integer = self.ty(count) == Type::INT_LITERAL || self.types().is_int(self.ty(count));
        if !is_integer || !matches!(op, BinaryOp::Add | BinaryOp::Subtract) {
            return None;
        }
        self.compiler.complete(self.types().element(self.ty(pointer))?);
        let count = self.settle(count, Reason::None);
        let mut count = self.convert(count, Type::S64, Strength::Explicit)?;
        if op == BinaryOp::Subtract {
            let (op, operand) = (UnaryOp::Negate, count);
            count = self
                .fold_unary(at, op, operand)
                .unwrap_or_else(|| self.add(at, Type::S64, Expr::Unary { op, operand }));
        }
        Some(self.add(at, self.ty(pointer), Expr::Offset { pointer, count }))
    }

    fn tuple_operator(&mut self, at: Span, op: BinaryOp, left: ExprId, right: ExprId) -> Option<ExprId> {
        let first = self.types().tuple_elements(self.ty(left))?;
        let (elements, form) = match op {
            BinaryOp::Add => {
                ([first, self.types().tuple_elements(self.ty(right))?].concat(), Expr::TupleJoin { left, right })
            }
            BinaryOp::Multiply => {
                let fits = |&times: &i128| (0..=LONGEST_TUPLE / first.len().max(1) as i128).contains(&times);
                let Some(times) = self.known_int(right).filter(fits) else {
                    let title =
                        format!("a tuple is repeated a constant number of times, up to {LONGEST_TUPLE} elements");
                    return Some(self.fail(Diagnostic::new(Code::BadOperands, self.span(right), title)));
                };
                (first.repeat(times as usize), Expr::TupleRepeat { tuple: left, times: times as u32 })
            }
            _ => return None,
        };
        let ty = self.types_mut().tuple(&elements);
        Some(self.add(at, ty, form))
    }

    pub(super) fn bad_operands(&mut self, at: Span, op: &str, left: ExprId, right: ExprId) -> ExprId {
        if let Some(&node) = [left, right].iter().find(|&&node| self.ty(node) == Type::COMPTIME) {
            return self.not_a_value(node, Reason::None);
        }
        if self.is_incomplete(self.ty(left)) {
            return self.poison(at);
        }
        let (a, b, types) = (self.ty(left), self.ty(right), self.types());
        let title = format!("`{op}` does not apply to `{}` and `{}`", types.name(a), types.name(b));
        let diagnostic = Diagnostic::new(Code::BadOperands, at, title);
        let either = |test: &dyn Fn(Type) -> bool| test(a) || test(b);
        let is_bitwise = BinaryOp::spelled(op).is_some_and(BinaryOp::is_bitwise);
        self.fail(
            if let Some(diagnostic) = is_bitwise.then(|| self.with_parentheses(&diagnostic, op, left, right)).flatten()
            {
                diagnostic
            } else if types.is_int(a) && types.is_int(b) {
                diagnostic
                    .label("neither type holds all the values of the other")
                    .hint("convert one side with `xx` or `cast`")
            } else if either(&|ty| types.payload(ty).is_some()) && a != b && !either(&|ty| ty == Type::NULL) {
                diagnostic.hint("an optional may be null: give a fallback with `??`, or insist with `!`")
            } else if either(&|ty| ty == Type::U8) && either(&|ty| types.is_string(ty)) {
                diagnostic.hint("a single byte has single quotes: `'a'`")
            } else if op == "+" && types.is_string(a) && types.is_string(b) {
                diagnostic.hint("join strings with `concat(a, b)` or `format`")
            } else if either(&|ty| types.kind(ty) == TypeKind::ErrorSet)
                && either(&|ty| types.is_int(ty) || ty.is_literal())
            {
                diagnostic.hint("compare an error with `error.Name`, or take its number with `xx`")
            } else if matches!(types.kind(a), TypeKind::Pointer(_)) && matches!(op, "+" | "-") {
                diagnostic.hint("only a many-pointer, `[*]T`, can be offset; `.*` reads through a pointer")
            } else if is_bitwise && types.as_enum(a).is_some() {
                diagnostic.hint("only the values of an `enum flags` combine")
            } else {
                self.with_impl_hint(diagnostic, a, BinaryOp::spelled(op).and_then(protocol_for))
            },
        )
    }

    /// `a & b == c` is `a & (b == c)`, which is rarely what was meant.
    fn with_parentheses(&self, diagnostic: &Diagnostic, op: &str, left: ExprId, right: ExprId) -> Option<Diagnostic> {
        let diagnostic = binds_tighter(diagnostic, op);
        let span = match (self.form(left), self.form(right)) {
            (_, Expr::Compare { left: inner, .. }) => self.span(left).to(self.span(inner)),
            (Expr::Compare { right: inner, .. }, _) => self.span(inner).to(self.span(right)),
            _ if [left, right].iter().any(|&side| self.ty(side) == Type::BOOL) => {
                return Some(diagnostic.hint(format!("to compare the result, write `(a {op} b) == c`")));
            }
            _ => return None,
        };
        Some(self.group(diagnostic, span))
    }

    /// The part of `p & .a == .a` or `p == .a | .b` that needs parentheses. Without them a `.name` has no type.
    fn misgrouped_flags(&self, left: SourceId, right: SourceId) -> Option<Span> {
        let is_variant = |source| matches!(self.source(source), Form::Variant { .. });
        let is_literal = |source| is_variant(source) || matches!(self.source(source), Form::Integer { .. });
        let (first, last) = match (self.source(left), self.source(right)) {
            (_, Form::Compare { left: inner, right: other, .. }) if is_variant(inner) && is_literal(other) => {
                (left, inner)
            }
            (Form::Compare { right: inner, .. }, _) if is_variant(right) => (inner, right),
            _ => return None,
        };
        Some(self.source_span(first).to(self.source_span(last)))
    }

    fn group(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        let grouped = format!("({})", self.text(span));
        diagnostic.fix(format!("add parentheses: `{grouped}`"), span, grouped)
    }
}

fn binds_tighter(diagnostic: &Diagnostic, op: &str) -> Diagnostic {
    diagnostic.clone().hint(format!("a comparison binds tighter than `{op}`"))
}
