//! Every conversion between types. `convert` is the one function that decides whether there is one, and what it does.

use super::{Infer, Reason, SourceId, Want};
use crate::queries::Entity;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{
    Binding, Bytes, Class, Code, Const, Conversion, Diagnostic, Known, LocalKind, Role, Span, Type, TypeKind, Types,
};

/// How far a conversion may go. Each allows what `Implicit` does.
#[derive(Clone, Copy, PartialEq)]
pub enum Strength {
    Implicit,
    /// At a call, a value may also have its address taken, and an array may decay.
    Argument,
    /// Before the dot of a call, a pointer may be dereferenced as well.
    Receiver,
    /// Under `xx` or `cast`.
    Explicit,
}

/// Whether every value of one number type has a value of the other without `xx`.
pub fn widens(types: &Types, from: Type, to: Type) -> bool {
    match (types.kind(from), types.kind(to)) {
        (TypeKind::Int { is_signed: from_signed, bits: from }, TypeKind::Int { is_signed: to_signed, bits: to }) => {
            if from_signed == to_signed {
                from <= to
            } else {
                to_signed && from < to
            }
        }
        (TypeKind::Int { .. }, TypeKind::Float { .. }) => true,
        (TypeKind::Float { bits: from }, TypeKind::Float { bits: to }) => from <= to,
        _ => false,
    }
}

impl Infer<'_, '_> {
    /// Infers an expression and converts it to `ty`. If that fails, and a variable was read that may count as its
    /// literal, it is inferred once more with that allowance.
    pub(super) fn check_with(
        &mut self,
        ty: Type,
        reason: Reason,
        strength: Strength,
        infer: impl Fn(&mut Self, Want) -> ExprId,
    ) -> ExprId {
        let reads = self.literal_reads;
        let node = infer(self, Want::Type(ty, reason));
        let node = self.unfailing(node, ty);
        if let Some(converted) = self.convert(node, ty, strength) {
            return converted;
        }
        if self.literal_reads != reads && self.types().is_number(self.ty(node)) && self.takes_number(ty) {
            let again = infer(self, Want::Literals(ty));
            let again = self.unmarked(again);
            if self.ty(again) != self.ty(node) {
                return self.coerce_with(again, ty, reason, strength);
            }
        }
        self.mismatch(node, ty, reason)
    }

    fn takes_number(&self, ty: Type) -> bool {
        self.types().is_number(self.types().payload(ty).unwrap_or(ty))
    }

    pub(super) fn coerce(&mut self, node: ExprId, ty: Type, reason: Reason) -> ExprId {
        self.coerce_with(node, ty, reason, Strength::Implicit)
    }

    pub(super) fn coerce_with(&mut self, node: ExprId, ty: Type, reason: Reason, strength: Strength) -> ExprId {
        let node = self.unfailing(node, ty);
        if let Some(converted) = self.convert(node, ty, strength) {
            return converted;
        }
        match self.takes_number(ty).then(|| self.as_literal(node)).flatten() {
            Some(literal) => self.coerce_with(literal, ty, reason, strength),
            None => self.mismatch(node, ty, reason),
        }
    }

    pub(super) fn convert(&mut self, node: ExprId, to: Type, strength: Strength) -> Option<ExprId> {
        use TypeKind as Kind;
        let (from, at) = (self.ty(node), self.span(node));
        if from == Type::ERROR || to == Type::ERROR {
            return Some(self.poison(at));
        }
        if from == to {
            return Some(self.escaping(node));
        }
        self.compiler.complete(to);
        if let Some(retyped) = self.retype_block(node, |this, value| this.convert(value, to, strength)) {
            return retyped;
        }
        let (is_explicit, is_call) =
            (strength == Strength::Explicit, matches!(strength, Strength::Argument | Strength::Receiver));
        let types = self.types();
        let direct = match (types.kind(from), types.kind(to)) {
            (Kind::Never, _) => Some(self.converted(Conversion::Diverge, node, to)),
            (Kind::Any, _) if is_explicit => Some(self.unbox(node, to)),
            (_, Kind::Any) => return self.boxed(node),
            (Kind::Null, _) if types.payload(to).is_some() || is_pointer(types, to) => {
                Some(self.constant(at, to, Const::ZERO))
            }
            (_, Kind::Optional(payload)) => self.wrap_in_optional(node, to, payload, strength),
            (_, Kind::Protocol) => self.erase(node, to),
            (Kind::IntLiteral | Kind::FloatLiteral, _) => self.literal_as(node, to, is_explicit),
            _ if widens(types, from, to) => Some(self.scalar_cast(node, to)),
            (Kind::ErrorSet, Kind::ErrorSet) => self.widen_to_set(node, to),
            (Kind::ErrorSet, _) if to == Type::U32 && self.known(node).is_some() => Some(self.scalar_cast(node, to)),
            (Kind::Function(_) | Kind::Closure(_) | Kind::Comptime, Kind::Function(_) | Kind::Closure(_)) => {
                self.adapt(node, to)
            }
            (Kind::Tuple { .. }, Kind::Tuple { .. }) => self.convert_tuple(node, to, strength),
            (Kind::String | Kind::CString, Kind::String | Kind::CString) => Some(self.same_bits(node, to)),
            (Kind::CString, Kind::Slice(Type::U8)) => Some(self.same_bits(node, to)),
            (Kind::String, Kind::Slice(Type::U8)) | (Kind::Slice(Type::U8), Kind::String | Kind::CString)
                if is_explicit =>
            {
                Some(self.same_bits(node, to))
            }
            (Kind::Array(_, element), Kind::Slice(wanted)) if element == wanted => Some(self.view(node)),
            (Kind::Array(_, element), Kind::ManyPointer(wanted))
                if element == wanted && strength != Strength::Implicit =>
            {
                let array = self.lasting(node);
                Some(self.converted(Conversion::Decay, array, to))
            }
            (Kind::Slice(_) | Kind::String | Kind::CString, Kind::ManyPointer(wanted))
                if types.element(from) == Some(wanted) =>
            {
                Some(self.converted(Conversion::Decay, node, to))
            }
            (Kind::Array(_, element) | Kind::Slice(element), Kind::Pointer(Type::VOID))
                if strength == Strength::Argument =>
            {
                let many = self.types_mut().intern(Kind::ManyPointer(element));
                self.convert(node, many, strength).map(|elements| self.same_bits(elements, to))
            }
            (Kind::Pointer(_) | Kind::ManyPointer(_), Kind::Pointer(Type::VOID)) => Some(self.same_bits(node, to)),
            (Kind::Pointer(pointee), Kind::ManyPointer(wanted))
                if pointee == wanted || array_of(types, pointee) == Some(wanted) =>
            {
                Some(self.same_bits(node, to))
            }
            (Kind::Pointer(pointee), Kind::Slice(wanted)) if array_of(types, pointee) == Some(wanted) => {
                let array = self.through_pointer(node);
                Some(self.view(array))
            }
            _ => None,
        };
        if direct.is_some() {
            return direct;
        }
        if strength == Strength::Receiver && from.is_literal() {
            let typed = self.lean_towards(node, self.types().pointee(to));
            return self.convert(typed, to, strength);
        }
        let types = self.types();
        if is_call && types.pointee(to) == Some(from) {
            // A constant must not change through the pointer, so the callee gets a copy.
            let value = if self.is_static(node) { self.block_of(at, from, &[], Some(node)) } else { node };
            return Some(self.address_of(at, value));
        }
        if is_call && types.pointee(to) == Some(self.ty(self.unnarrowed(node))) {
            let optional = self.forget_narrowing(node);
            return Some(self.address_of(at, optional));
        }
        let wants_pointer = is_pointer(types, to);
        if types.pointee(from).is_some_and(|pointee| pointee != Type::VOID)
            && (strength == Strength::Receiver || (self.is_element_pointer(node) && !(is_explicit && wants_pointer)))
        {
            let pointee = self.through_pointer(node);
            return self.convert(pointee, to, if is_explicit { strength } else { Strength::Argument });
        }
        let is_pointer_to_float =
            (is_pointer(types, from) && types.is_float(to)) || (types.is_float(from) && wants_pointer);
        (is_explicit && is_castable(types, from) && is_castable(types, to) && !is_pointer_to_float)
            .then(|| self.scalar_cast(node, to))
    }

    /// If the node is a block that ends in an untyped literal, the block with `retype` applied to that literal.
    fn retype_block(
        &mut self,
        node: ExprId,
        retype: impl FnOnce(&mut Self, ExprId) -> Option<ExprId>,
    ) -> Option<Option<ExprId>> {
        let Expr::Block { statements, value: Some(value) } = self.form(node) else { return None };
        let is_untyped = self.ty(node).is_literal() || self.ty(node) == Type::NULL || self.ty(node) == Type::COMPTIME;
        let rebuilt = |this: &mut Self, value| {
            this.add(this.span(node), this.ty(value), Expr::Block { statements, value: Some(value) })
        };
        is_untyped.then(|| retype(self, value).map(|value| rebuilt(self, value)))
    }

    /// Gives an untyped literal the type that it has by default, and refuses what has no value at run time.
    pub(super) fn settle(&mut self, node: ExprId, reason: Reason) -> ExprId {
        if let Some(Some(retyped)) = self.retype_block(node, |this, value| Some(this.settle(value, reason))) {
            return retyped;
        }
        match self.ty(node) {
            Type::INT_LITERAL => self.coerce(node, Type::S64, Reason::None),
            Type::FLOAT_LITERAL => self.coerce(node, Type::F32, Reason::None),
            Type::NULL => self.constant(self.span(node), Type::RAW_POINTER, Const::ZERO),
            Type::COMPTIME => self.not_a_value(node, reason),
            _ => self.escaping(node),
        }
    }

    /// Gives an untyped literal the hinted type if it fits there, and otherwise its default.
    pub(super) fn lean_towards(&mut self, node: ExprId, hint: Option<Type>) -> ExprId {
        if !self.ty(node).is_literal() && self.ty(node) != Type::NULL {
            return node;
        }
        let hinted =
            hint.filter(|&hint| hint != Type::ANY).and_then(|hint| self.convert(node, hint, Strength::Implicit));
        hinted.unwrap_or_else(|| self.settle(node, Reason::None))
    }

    fn same_bits(&mut self, node: ExprId, to: Type) -> ExprId {
        match self.known(node) {
            Some(value) if value == Const::ZERO || (value.as_string().is_some() && self.types().is_string(to)) => {
                self.constant(self.span(node), to, value)
            }
            _ => self.converted(Conversion::Same, node, to),
        }
    }

    /// A slice of all of an array or vector.
    pub(super) fn view(&mut self, array: ExprId) -> ExprId {
        let element = self.types().element(self.ty(array)).unwrap_or(Type::ERROR);
        // A pinned place is tested for null, which a mere address is not.
        let mut setup = Vec::new();
        let array = if matches!(self.form(array), Expr::Deref { .. }) { self.pinned(array, &mut setup) } else { array };
        let (array, ty) = (self.lasting(array), self.types_mut().slice(element));
        let slice = self.converted(Conversion::View, array, ty);
        self.after(&setup, slice)
    }

    pub(super) fn is_element_pointer(&self, node: ExprId) -> bool {
        self.variable_of(node).is_some_and(|id| self.compiler.items.variables[id].kind == LocalKind::ElementPointer)
    }

    /// Where a value is wanted, the `*element` of a `for` stands for the element.
    pub(super) fn as_operand(&mut self, node: ExprId) -> ExprId {
        if self.is_element_pointer(node) { self.through_pointer(node) } else { node }
    }

    fn wrap_in_optional(&mut self, node: ExprId, to: Type, payload: Type, strength: Strength) -> Option<ExprId> {
        let (at, whole) = (self.span(node), self.unnarrowed(node));
        if self.ty(whole) == to {
            return Some(whole);
        }
        let inner_strength = if strength == Strength::Explicit { strength } else { Strength::Implicit };
        let held = self.types().payload(self.ty(node));
        let Some(held) = held.filter(|_| self.types().payload(payload).is_none()) else {
            let payload = self.convert(node, payload, inner_strength)?;
            return Some(self.add_over(&[payload], at, to, Expr::Wrap { payload }));
        };
        if self.types().kind(payload) == TypeKind::Protocol || payload == Type::ANY {
            return None;
        }
        let local = self.temporary(at, held);
        let value = self.read(at, local);
        let payload =
            self.convert(value, payload, inner_strength).filter(|_| self.types().fixed_len(held).is_none())?;
        let condition = self.add(at, Type::BOOL, Expr::Present { local: Binding(local), optional: node });
        let (then, absent) =
            (self.add_over(&[payload], at, to, Expr::Wrap { payload }), self.constant(at, to, Const::ZERO));
        Some(self.add_over(&[then], at, to, Expr::If { condition, then, otherwise: Some(absent) }))
    }

    fn convert_tuple(&mut self, node: ExprId, to: Type, strength: Strength) -> Option<ExprId> {
        let (had, wanted) = (self.types().parts(self.ty(node)), self.types().parts(to));
        let is_renamed = |(a, b): (&sx_ir::PartInfo, &sx_ir::PartInfo)| {
            a.name != b.name && ![a.name, b.name].contains(&sx_ir::Name::EMPTY)
        };
        if had.len() != wanted.len() || had.iter().zip(wanted).any(is_renamed) {
            return None;
        }
        let (wanted, mut setup) = (self.types().tuple_elements(to)?, Vec::new());
        let strength = if strength == Strength::Explicit { strength } else { Strength::Implicit };
        let elements = self.elements_of(node, &mut setup);
        let converted = elements.into_iter().zip(wanted).map(|(element, &ty)| self.convert(element, ty, strength));
        let converted: Vec<_> = converted.collect::<Option<_>>()?;
        let record = self.record(self.span(node), to, converted.into_iter().enumerate());
        Some(self.after(&setup, record))
    }

    fn boxed(&mut self, node: ExprId) -> Option<ExprId> {
        if matches!(self.kind(node), TypeKind::Union | TypeKind::Void | TypeKind::Comptime | TypeKind::Failable { .. })
        {
            return None;
        }
        let node = self.as_operand(node);
        let node = self.settle(node, Reason::None);
        if self.ty(node) == Type::ANY {
            return Some(node);
        }
        let node = self.of_no_particular_set(node);
        let node = if self.types().class(self.ty(node)) == Class::Memory { self.lasting(node) } else { node };
        Some(self.converted(Conversion::Box, node, Type::ANY))
    }

    fn unbox(&mut self, node: ExprId, to: Type) -> ExprId {
        let at = self.span(node);
        let site = Bytes::new(self.compiler.context.program.sources.describe(at));
        let args = [node, self.type_node(at, to), self.string(at, site)];
        self.call_role(at, Role::Unbox, &args)
    }

    pub(super) fn auto_cast(&mut self, at: Span, value: SourceId, want: Want) -> ExprId {
        if let Some(target) = self.hint(want).filter(|&target| target != Type::VOID) {
            return self.cast_to(at, value, target);
        }
        let node = self.value(value, Want::Any);
        if self.is_poison(node) {
            return node;
        }
        let diagnostic = Diagnostic::new(Code::TypeNeeded, at, "nothing here says which type `xx` should convert to");
        self.fail(diagnostic.hint("give the variable a type, as in `x : s32 = xx …`, or write `cast(s32) …`"))
    }

    pub(super) fn cast(&mut self, at: Span, ty: SourceId, value: SourceId, want: Want) -> ExprId {
        if let Some(held) = self.run_time_type(ty) {
            // Anywhere but in a generic call, the type that the context wants is the only one to go by.
            return match self.hint(want) {
                Some(target) => self.cast_to(at, value, target),
                None => self.held_by_run_time_type(at, held, value),
            };
        }
        let target = self.type_expr(ty);
        self.cast_to(at, value, target)
    }

    /// An `Any` stays as it is. Nothing can convert another value to such a type, so it must have that type already.
    fn held_by_run_time_type(&mut self, at: Span, ty: ExprId, value: SourceId) -> ExprId {
        let node = self.settled(value, Want::Any);
        if matches!(self.ty(node), Type::ANY | Type::ERROR) {
            return node;
        }
        let own = self.type_node(at, self.ty(node));
        let check =
            self.trap_unless_equal(at, ty, own, "a value cannot be converted to a type that is known only at run time");
        self.after(&[check], node)
    }

    fn cast_to(&mut self, at: Span, value: SourceId, target: Type) -> ExprId {
        let takes_hint = self.types().is_float(target)
            || self.needs_context(value)
            || matches!(self.source(value), Form::Function { .. });
        let node = self.value(value, if takes_hint { Want::Hint(target) } else { Want::Any });
        match self.convert(node, target, Strength::Explicit) {
            Some(converted) if converted == node || self.is_place(converted) => converted,
            Some(converted) => self.add(at, self.ty(converted), self.form(converted)),
            None => self.convert_by_into(at, node, target),
        }
    }

    /// A call of one of the runtime's functions.
    pub(super) fn call_role(&mut self, at: Span, role: Role, args: &[ExprId]) -> ExprId {
        let Entity::Const(function, ty) = self.compiler.role_value(role) else { return self.poison(at) };
        let callee = self.known_value(at, ty, function);
        self.call_node(at, callee, args.iter().copied().collect(), Want::Any)
    }

    /// The literal under a type. `xx` wraps one that does not fit.
    fn literal_as(&mut self, node: ExprId, to: Type, is_explicit: bool) -> Option<ExprId> {
        let (value, types) = (self.known(node)?, self.types());
        let fits = match (value.known(), types.int_range(to).filter(|_| types.is_int(to))) {
            _ if types.is_float(to) => {
                to == Type::F64
                    || self.known_float(node).is_some_and(|value| (value as f32).is_finite() == value.is_finite())
            }
            (&Known::Pattern(bits), Some((least, greatest))) => (least..=greatest - least).contains(&bits),
            (&Known::Float(float), Some((least, greatest))) => {
                float.value().fract() == 0.0 && (least..=greatest).contains(&(float.value() as i128))
            }
            (_, Some((least, greatest))) => value.as_int().is_some_and(|value| (least..=greatest).contains(&value)),
            (known, None) => types.is_flags(to) && !matches!(known, Known::Float(_)) && value.as_int() == Some(0),
        };
        let may_force =
            is_explicit && is_castable(types, to) && !(self.ty(node) == Type::FLOAT_LITERAL && is_pointer(types, to));
        (fits || may_force).then(|| self.scalar_cast(node, to))
    }
}

/// Whether it is held as one address.
pub fn is_pointer(types: &Types, ty: Type) -> bool {
    matches!(types.kind(ty), TypeKind::Pointer(_) | TypeKind::ManyPointer(_) | TypeKind::Function(_))
}

fn is_castable(types: &Types, ty: Type) -> bool {
    let is_int_like = types.int_shape(ty).is_some() && ty != Type::TYPE;
    is_int_like || ty == Type::BOOL || types.is_float(ty) || is_pointer(types, types.payload(ty).unwrap_or(ty))
}

fn array_of(types: &Types, ty: Type) -> Option<Type> {
    if let TypeKind::Array(_, element) = types.kind(ty) { Some(element) } else { None }
}
