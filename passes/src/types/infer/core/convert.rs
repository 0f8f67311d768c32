//! Every conversion between types. `convert` is the one function that decides whether there is one, and what it does.

use crate::types::diagnose::{Mismatch, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Binding, Class, Const, Conversion, Ident, LocalKind, Name, Role, Span, Type, TypeKind};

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

impl Infer<'_, '_> {
    pub fn coerce(&mut self, node: ExprId, ty: Type, reason: Reason) -> ExprId {
        self.coerce_with(node, ty, reason, Strength::Implicit)
    }

    pub fn coerce_with(&mut self, node: ExprId, ty: Type, reason: Reason, strength: Strength) -> ExprId {
        let node = self.unfailing(node, ty);
        if let Some(converted) = self.convert(node, ty, strength) {
            return converted;
        }
        if self.types().is_number(self.types().payload_or_self(ty))
            && let Some(literal) = self.as_literal(node)
        {
            return self.coerce_with(literal, ty, reason, strength);
        }
        self.mismatch(node, ty, reason)
    }

    pub fn mismatch(&mut self, node: ExprId, expected: Type, reason: Reason) -> ExprId {
        if let Expr::Block { value: Some(value), .. } = self.form(node) {
            return self.mismatch(value, expected, reason);
        }
        let node = if self.types().pointee(expected).is_none() { self.as_operand(node) } else { node };
        let (at, found) = (self.span(node), self.ty(node));
        if found == Type::COMPTIME {
            return self.not_a_value(node, reason);
        }
        if self.types().kind(expected) == TypeKind::Protocol && self.queries.may_implement(found, expected) {
            return self.poison(at);
        }
        let is_castable = found == Type::ANY || self.convert(node, expected, Strength::Explicit).is_some();
        let (is_place, variable) = (self.is_place(node), self.variable_in(node).map(|it| it.name.span));
        let defaulted_target = self.defaulted_target(reason);
        self.fail(at, Mismatch { node, expected, reason, is_place, is_castable, variable, defaulted_target })
    }

    /// The variable that is assigned, if it took its type from a number without one.
    fn defaulted_target(&self, reason: Reason) -> Option<Ident> {
        let (at, id) = self.flow.assigned?;
        let variable = self.queries.variable(id);
        (reason == Reason::Target(at) && variable.has_default_type).then_some(variable.name)
    }

    pub fn convert(&mut self, node: ExprId, to: Type, strength: Strength) -> Option<ExprId> {
        use TypeKind as Kind;
        let (from, at) = (self.ty(node), self.span(node));
        if from == Type::ERROR || to == Type::ERROR {
            return Some(self.poison(at));
        }
        if from == to {
            return Some(self.escaping(node));
        }
        self.complete(to);
        if let Some((statements, value)) = self.untyped_block(node) {
            let value = self.convert(value, to, strength)?;
            return Some(self.add(at, self.ty(value), Expr::Block { statements, value: Some(value) }));
        }
        let (types, is_explicit) = (self.types(), strength == Strength::Explicit);
        let is_array_of = |ty, wanted| matches!(types.kind(ty), Kind::Array(_, element) if element == wanted);
        let direct = match (types.kind(from), types.kind(to)) {
            (Kind::Never, _) => Some(self.converted(Conversion::Diverge, node, to)),
            (Kind::Any, _) if is_explicit => Some(self.unbox(node, to)),
            (_, Kind::Any) => return self.boxed(node),
            (Kind::Null, _) if types.payload(to).is_some() || types.is_pointer(to) => {
                Some(self.constant(at, to, Const::ZERO))
            }
            (_, Kind::Optional(payload)) => self.wrap_in_optional(node, to, payload, strength),
            (_, Kind::Protocol) => self.erase(node, to),
            (Kind::IntLiteral | Kind::FloatLiteral, _) => {
                // `xx` wraps a literal that does not fit.
                let may_force =
                    is_explicit && types.is_castable(to) && !(from == Type::FLOAT_LITERAL && types.is_pointer(to));
                let fits = self.folded(node).is_some_and(|literal| may_force || literal.fits(types, to));
                fits.then(|| self.scalar_cast(node, to))
            }
            _ if types.widens(from, to) => Some(self.scalar_cast(node, to)),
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
                if pointee == wanted || is_array_of(pointee, wanted) =>
            {
                Some(self.same_bits(node, to))
            }
            (Kind::Pointer(pointee), Kind::Slice(wanted)) if is_array_of(pointee, wanted) => {
                let array = self.through_pointer(node);
                Some(self.view(array))
            }
            (_, Kind::Slice(wanted)) if self.list_element(node) == Some(wanted) => Some(self.list_as_slice(node)),
            _ => None,
        };
        direct.or_else(|| self.convert_indirectly(node, to, strength))
    }

    /// The conversions that take an address, go through one, or reinterpret a scalar.
    fn convert_indirectly(&mut self, node: ExprId, to: Type, strength: Strength) -> Option<ExprId> {
        let (from, at) = (self.ty(node), self.span(node));
        let (is_explicit, is_call) =
            (strength == Strength::Explicit, matches!(strength, Strength::Argument | Strength::Receiver));
        if strength == Strength::Receiver && from.is_literal() {
            let typed = self.lean_towards(node, self.types().pointee(to));
            return self.convert(typed, to, strength);
        }
        let types = self.types();
        if is_call && types.pointee(to) == Some(from) {
            // A constant must not change through the pointer, so the callee gets a copy.
            let value = if self.is_static(node) { self.copy_of(node) } else { node };
            return Some(self.address_of(at, value));
        }
        if is_call && types.pointee(to) == Some(self.ty(self.unnarrowed(node))) {
            let optional = self.forget_narrowing(node);
            return Some(self.address_of(at, optional));
        }
        let wants_pointer = types.is_pointer(to);
        if types.pointee(from).is_some_and(|pointee| pointee != Type::VOID)
            && (strength == Strength::Receiver || (self.is_element_pointer(node) && !(is_explicit && wants_pointer)))
        {
            let pointee = self.through_pointer(node);
            return self.convert(pointee, to, if is_explicit { strength } else { Strength::Argument });
        }
        let is_pointer_to_float =
            (types.is_pointer(from) && types.is_float(to)) || (types.is_float(from) && wants_pointer);
        (is_explicit && types.is_castable(from) && types.is_castable(to) && !is_pointer_to_float)
            .then(|| self.scalar_cast(node, to))
    }

    /// The statements and the value of the node, if it is a block that ends in an untyped literal.
    fn untyped_block(&self, node: ExprId) -> Option<(List<ExprId>, ExprId)> {
        let Expr::Block { statements, value: Some(value) } = self.form(node) else { return None };
        let is_untyped = self.ty(node).is_literal() || matches!(self.ty(node), Type::NULL | Type::COMPTIME);
        is_untyped.then_some((statements, value))
    }

    /// Gives an untyped literal the type that it has by default, and refuses what has no value at run time.
    pub fn settle(&mut self, node: ExprId, reason: Reason) -> ExprId {
        if let Some((statements, value)) = self.untyped_block(node) {
            let value = self.settle(value, reason);
            return self.add(self.span(node), self.ty(value), Expr::Block { statements, value: Some(value) });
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
    pub fn lean_towards(&mut self, node: ExprId, hint: Option<Type>) -> ExprId {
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

    pub fn is_element_pointer(&self, node: ExprId) -> bool {
        self.variable_in(node).is_some_and(|variable| variable.kind == LocalKind::ElementPointer)
    }

    pub fn address_of(&mut self, at: Span, place: ExprId) -> ExprId {
        self.note_change(place);
        // A loop's own count must not change through the pointer.
        let is_cursor = self.variable_in(place).is_some_and(|variable| variable.kind == LocalKind::Cursor);
        let place = if is_cursor { self.copy_of(place) } else { place };
        let (place, pointee) = (self.lasting(place), self.ty(place));
        let ty = self.types_mut().pointer(pointee);
        self.add_over(&[place], at, ty, Expr::AddressOf { place })
    }

    /// Where a value is wanted, the `*element` of a `for` stands for the element.
    pub fn as_operand(&mut self, node: ExprId) -> ExprId {
        if self.is_element_pointer(node) { self.through_pointer(node) } else { node }
    }

    fn wrap_in_optional(&mut self, node: ExprId, to: Type, payload: Type, strength: Strength) -> Option<ExprId> {
        if let Some(&whole) = self.narrowings_of(node).iter().find(|&&whole| self.ty(whole) == to) {
            return Some(whole);
        }
        let strength = if strength == Strength::Explicit { strength } else { Strength::Implicit };
        let held = self.types().payload(self.ty(node));
        if (held.is_none() || self.types().payload(payload).is_some())
            && let Some(payload) = self.convert(node, payload, strength)
        {
            return Some(self.add_over(&[payload], self.span(node), to, Expr::Wrap { payload }));
        }
        self.convert_payload(node, held?, to, strength)
    }

    /// An optional that holds a `held`, as one of the type `to`.
    fn convert_payload(&mut self, optional: ExprId, held: Type, to: Type, strength: Strength) -> Option<ExprId> {
        let (at, wanted) = (self.span(optional), self.types().payload_or_self(to));
        // A slice, a protocol value or an `Any` borrows the payload where it is.
        let is_borrowed = match self.types().kind(wanted) {
            TypeKind::Protocol => self.is_place(optional) && !self.is_in_temporary(optional),
            kind => kind == TypeKind::Any || self.types().fixed_len(held).is_some(),
        };
        if is_borrowed && !self.types().is_pointer(held) {
            let (optional, pointer_type) = (self.lasting(optional), self.types_mut().pointer(held));
            let local = self.temporary(at, pointer_type);
            let pointer = self.read(at, local);
            let place = self.add(at, held, Expr::Deref { pointer });
            let payload = self.convert(place, wanted, strength)?;
            let then = self.add_over(&[payload], at, to, Expr::Wrap { payload });
            return Some(self.add_over(
                &[then],
                at,
                to,
                Expr::Chain { optional, payload: Binding(local), is_in_place: true, then },
            ));
        }
        let local = self.temporary(at, held);
        let value = self.read(at, local);
        let value = self.convert(value, wanted, strength)?;
        Some(self.add_over(&[value], at, to, Expr::ConvertPayload { optional, payload: Binding(local), value }))
    }

    fn convert_tuple(&mut self, tuple: ExprId, to: Type, strength: Strength) -> Option<ExprId> {
        let (at, had, wanted) = (self.span(tuple), self.types().parts(self.ty(tuple)), self.types().parts(to));
        let are_at_odds = |a: Name, b: Name| a != b && a != Name::EMPTY && b != Name::EMPTY;
        let is_renamed = had.iter().zip(wanted).any(|(a, b)| are_at_odds(a.name, b.name));
        if had.len() != wanted.len() || (is_renamed && !self.may_rename(tuple, to)) {
            return None;
        }
        let wanted = self.types().tuple_elements(to)?;
        let strength = if strength == Strength::Explicit { strength } else { Strength::Implicit };
        // The elements of a literal or a variable are converted where they are. Any other tuple is set aside first.
        let is_at_hand = matches!(self.form(tuple), Expr::Record { .. }) || self.is_plain_read(tuple);
        let whole = (!is_at_hand).then(|| self.temporary(at, self.ty(tuple)));
        let source = whole.map_or(tuple, |whole| self.read(at, whole));
        let elements = self.elements_of(source, &mut Vec::new()).into_iter().zip(wanted);
        let parts: Vec<_> =
            elements.map(|(element, &ty)| self.convert(element, ty, strength)).collect::<Option<_>>()?;
        let Some(whole) = whole else { return Some(self.record(at, to, parts.into_iter().enumerate())) };
        let form = Expr::ConvertParts { tuple, whole: Binding(whole), parts: self.list(&parts) };
        Some(self.add_over(&parts, at, to, form))
    }

    /// The values of a failable may go under other names, as long as none of those moves to another position.
    fn may_rename(&self, tuple: ExprId, to: Type) -> bool {
        let is_result = self.draft.result.and_then(|result| self.types().failable(result)).is_some_and(|it| it.0 == to);
        let is_success = matches!(self.form(tuple), Expr::Try { .. } | Expr::Catch { .. } | Expr::Fallback { .. });
        (is_result || is_success) && !self.types().moves_a_name(self.ty(tuple), to)
    }

    fn boxed(&mut self, node: ExprId) -> Option<ExprId> {
        let can_be_held = match self.kind(node) {
            // Only reflection in the library may, to hand out a field.
            TypeKind::Union => !self.queries.is_users(self.span(node)),
            kind => !matches!(kind, TypeKind::Void | TypeKind::Comptime | TypeKind::Failable { .. }),
        };
        if !can_be_held {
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
        let args = [node, self.type_node(at, to), self.string(at, self.queries.place_of(at))];
        self.call_role(at, Role::Unbox, &args)
    }
}
