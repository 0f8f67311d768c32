//! `a.b`, `p.*` and `@x`.

use crate::index::Receiver;
use crate::queries::{Entity, SourceId};
use crate::types::diagnose::{MemberError, OperatorError, Reason};
use crate::types::draft::{DraftKind, Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Ident, Known, Name, Part, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub fn field(&mut self, at: Span, base: SourceId, name: Ident) -> ExprId {
        if let Some(ty) = self.element_type_argument(at, base, name) {
            return ty;
        }
        let base = self.value(base, Want::Any);
        self.next_link(at, base, |this, base| this.member(at, base, name))
    }

    pub fn member(&mut self, at: Span, base: ExprId, name: Ident) -> ExprId {
        let found = match self.known(base).map(Const::known) {
            _ if self.is_poison(base) || self.diverges(base) => return base,
            Some(&Known::Module(module)) => return self.module_member(at, module, name),
            Some(&Known::Type(ty)) => {
                return self.type_member(at, ty, name).unwrap_or_else(|| self.no_type_member(ty, name));
            }
            Some(Known::Pack(_) | Known::List(_)) => return self.pack_member(at, base, name),
            Some(Known::Template(_)) if let Some(ty) = self.current_instance(base) => {
                let owner = self.type_node(self.span(base), ty);
                return self.member(at, owner, name);
            }
            Some(Known::Template(_)) => {
                return self.fail(self.span(base), MemberError::GenericWithoutArguments { member: name.name });
            }
            _ if !self.is_within_protocol(base, name) => return self.poison(at),
            _ => self.value_member(at, base, name),
        };
        let Some(found) = found else { return self.no_field(base, name) };
        self.note_member_use(base, name);
        found
    }

    pub fn no_type_member(&mut self, ty: Type, name: Ident) -> ExprId {
        self.fail_for_lack(name.span, ty, MemberError::NotInType { ty, name })
    }

    pub fn no_field(&mut self, base: ExprId, name: Ident) -> ExprId {
        let base = self.settle(base, Reason::None);
        match self.types().pointee_or_self(self.ty(base)) {
            Type::ERROR => base,
            ty => self.fail_for_lack(name.span, ty, MemberError::NoField { base, ty, name }),
        }
    }

    /// A field of a run-time value, or of what it points to.
    pub fn value_member(&mut self, at: Span, base: ExprId, name: Ident) -> Option<ExprId> {
        let base = self.through_pointer(base);
        let (ty, word) = (self.ty(base), name.name.as_str());
        self.record_member(Receiver::Value(ty), name);
        match self.kind(base) {
            TypeKind::Error => Some(base),
            TypeKind::Struct | TypeKind::Union => {
                self.record_field(at, base, name.name).or_else(|| self.nested_constant(at, ty, name))
            }
            TypeKind::Enum => {
                let position = self.queries.position_of(ty, name.name)?;
                let payload = self.types().variants(ty)[position].payload;
                let variant = (payload != Type::VOID).then_some(Part { index: position as u32, name: name.name })?;
                Some(self.add(at, payload, Expr::Payload { value: base, variant }))
            }
            TypeKind::Protocol => {
                self.required_field(at, base, name).or_else(|| (word == "ctx").then(|| self.part(at, base, 0)))
            }
            TypeKind::Tuple { elements, names } => {
                let position = word.parse().ok().or_else(|| names.iter().position(|&other| other == name.name));
                match position {
                    Some(position) => (position < elements.len()).then(|| self.part(at, base, position)),
                    None => self
                        .project_tuple(at, base, name)
                        .or_else(|| (name.name == Name::LEN).then(|| self.length_of(at, base, elements.len() as u64))),
                }
            }
            TypeKind::String | TypeKind::CString | TypeKind::Slice(_) => {
                match self.known(base).and_then(Const::as_string) {
                    Some(text) if name.name == Name::LEN => Some(self.integer(at, text.as_slice().len() as u64)),
                    _ => [Name::PTR, Name::LEN]
                        .iter()
                        .position(|&part| part == name.name)
                        .map(|part| self.part(at, base, part)),
                }
            }
            TypeKind::Array(..) | TypeKind::Vector(..) if name.name == Name::LEN => {
                Some(self.length_of(at, base, self.types().fixed_len(ty)?))
            }
            TypeKind::Array(..) if name.name == Name::PTR => {
                let view = self.view(base);
                Some(self.part(at, view, 0))
            }
            TypeKind::Closure(_) => {
                ["fn_ptr", "env"].iter().position(|&part| part == word).map(|part| self.part(at, base, part))
            }
            TypeKind::Vector(len, lane) if word.len() == 1 => {
                let position = ["xyzw", "rgba"].iter().find_map(|lanes| lanes.find(word))?;
                let index = (position < len as usize).then(|| self.integer(name.span, position as u64))?;
                Some(self.add(at, lane, Expr::Index { base, index }))
            }
            _ => None,
        }
    }

    /// A length that the type gives. The value is still evaluated if that may do something.
    fn length_of(&mut self, at: Span, value: ExprId, len: u64) -> ExprId {
        let len = self.integer(at, len);
        let is_needed = !self.is_plain_read(value) && self.draft.kind != DraftKind::CompileTime;
        if is_needed { self.after(&[value], len) } else { len }
    }

    /// A field of a struct or union, or of one of its anonymous members.
    pub fn record_field(&mut self, at: Span, base: ExprId, name: Name) -> Option<ExprId> {
        let path = self.queries.field_path(self.ty(base), name)?;
        Some(path.into_iter().fold(base, |whole, position| self.part(at, whole, position)))
    }

    /// A struct's constant, reached through a value of the struct.
    fn nested_constant(&mut self, at: Span, ty: Type, name: Ident) -> Option<ExprId> {
        let def = self.queries.nested(ty, name.name).filter(|&def| !self.queries.is_inner_function(def))?;
        Some(self.def(at, def))
    }

    /// `T.name`: a variant, a constant, a method or a numeric limit.
    pub fn type_member(&mut self, at: Span, ty: Type, name: Ident) -> Option<ExprId> {
        self.record_member(Receiver::Type(ty), name);
        if let Some(def) = self.queries.nested(ty, name.name) {
            return Some(self.def(at, def));
        }
        let is_max = name.name.as_str() == "max";
        let is_limit = is_max || name.name.as_str() == "min";
        match self.types().kind(ty) {
            TypeKind::Enum if let Some(position) = self.queries.position_of(ty, name.name) => {
                Some(self.variant(at, ty, position, None))
            }
            TypeKind::ErrorSet if self.types().tags(ty).is_none_or(|tags| tags.contains(&name.name)) => {
                let tag = self.constant(at, Type::ANY_TAG, Const::new(Known::Tag(name.name)));
                Some(self.coerce(tag, ty, Reason::None))
            }
            TypeKind::Int { .. } if is_limit => {
                let (least, greatest) = self.types().int_range(ty)?;
                Some(self.integral(at, ty, if is_max { greatest } else { least }))
            }
            TypeKind::Float { bits } if let Some(value) = float_constant(name.name, bits) => {
                Some(self.constant(at, ty, Const::float(value)))
            }
            _ => {
                let method = self.queries.method_by_impl(at, ty, name, self.env.scope)?;
                Some(self.entity(at, name, method, Want::Any))
            }
        }
    }

    pub fn explicit_deref(&mut self, at: Span, pointer: SourceId) -> ExprId {
        let pointer = self.settled(pointer, Want::Any);
        self.next_link(at, pointer, |this, pointer| this.dereferenced(at, pointer))
    }

    fn dereferenced(&mut self, at: Span, pointer: ExprId) -> ExprId {
        match self.kind(pointer) {
            TypeKind::Error | TypeKind::Never => pointer,
            // Generic code holds a `void` like any other value.
            TypeKind::Pointer(pointee)
                if pointee != Type::VOID || self.queries.is_generic_over(self.env.scope, pointee) =>
            {
                self.add(at, pointee, Expr::Deref { pointer })
            }
            _ => self.fail(at, OperatorError::CannotDereference(self.ty(pointer))),
        }
    }

    pub fn explicit_address(&mut self, at: Span, place: SourceId, want: Want) -> ExprId {
        let pointee = self.hint(want).and_then(|ty| self.types().pointee(self.types().payload_or_self(ty)));
        if let Some((name, def, global)) = self.queries.open_constant(&self.env, place) {
            let storage =
                self.entity(self.source_span(name), self.queries.def_name(def), Entity::Global(global), Want::Any);
            self.keep_ahead(name, storage);
        }
        let place = self.settled(place, pointee.filter(|&pointee| pointee != Type::VOID).map_or(Want::Any, Want::Hint));
        if let TypeKind::Function(_) = self.kind(place)
            && !self.is_place(place)
        {
            return place;
        }
        // Through a pointer to the whole optional, it can become null again.
        let place = if pointee == Some(self.ty(place)) { place } else { self.forget_narrowing(place) };
        let place = self.without_bound(place);
        self.address_of(at, place)
    }
}

/// The value of `f32.name` or `f64.name`.
fn float_constant(name: Name, bits: u8) -> Option<f64> {
    let (greatest, epsilon) =
        if bits == 32 { (f32::MAX.into(), f32::EPSILON.into()) } else { (f64::MAX, f64::EPSILON) };
    match name.as_str() {
        "max" => Some(greatest),
        "min" => Some(-greatest),
        "epsilon" => Some(epsilon),
        "inf" => Some(f64::INFINITY),
        "nan" => Some(f64::NAN),
        _ => None,
    }
}
