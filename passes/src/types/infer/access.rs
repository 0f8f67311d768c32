//! `a.b`, `p.*` and `@x`.

use super::{Infer, Reason, SourceId, Want};
use crate::index::Receiver;
use crate::queries::Entity;
use crate::suggest;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Const, Diagnostic, Ident, Known, Name, Part, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(super) fn field(&mut self, at: Span, base: SourceId, name: Ident) -> ExprId {
        if let Some(ty) = self.element_type_argument(at, base, name) {
            return ty;
        }
        let base = self.value(base, Want::Any);
        self.member(at, base, name)
    }

    pub(super) fn member(&mut self, at: Span, base: ExprId, name: Ident) -> ExprId {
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
            Some(Known::Template(_)) => return self.generic_without_arguments(base, name),
            _ if !self.is_within_protocol(base, name) => return self.poison(at),
            _ => self.value_member(at, base, name),
        };
        found.unwrap_or_else(|| self.no_member(base, name, "field"))
    }

    pub(super) fn generic_without_arguments(&mut self, generic: ExprId, member: Ident) -> ExprId {
        let (at, name) = (self.span(generic), self.text(self.span(generic)));
        let diagnostic =
            Diagnostic::new(Code::NotAValue, at, format!("`{name}` is generic, so it needs its arguments here"));
        self.fail(diagnostic.hint(format!("write them before the dot, as in `{name}(s64).{member}`")))
    }

    /// A field of a run-time value, or of what it points to.
    pub(super) fn value_member(&mut self, at: Span, base: ExprId, name: Ident) -> Option<ExprId> {
        let base = self.through_pointer(base);
        let (ty, word) = (self.ty(base), name.name.as_str());
        self.record_member(Receiver::Value(ty), name);
        match self.kind(base) {
            TypeKind::Error => Some(base),
            TypeKind::Struct | TypeKind::Union => {
                self.record_field(at, base, name.name).or_else(|| self.nested_constant(at, ty, name))
            }
            TypeKind::Enum => {
                let position = self.compiler.position_of(ty, name.name)?;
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
            TypeKind::Vector(len, lane) => {
                let position =
                    ["xyzw", "rgba"].iter().find_map(|lanes| lanes.find(word).filter(|_| word.len() == 1))?;
                let index = (position < len as usize).then(|| self.integer(name.span, position as u64))?;
                Some(self.add(at, lane, Expr::Index { base, index }))
            }
            _ => None,
        }
    }

    /// A length that the type gives. The value is still evaluated if that may do something.
    fn length_of(&mut self, at: Span, value: ExprId, len: u64) -> ExprId {
        let len = self.integer(at, len);
        let is_needed = !self.is_plain_read(value) && self.draft.kind != super::DraftKind::CompileTime;
        self.after(is_needed.then_some(value).as_slice(), len)
    }

    /// A field of a struct or union, or of one of its anonymous members.
    pub(super) fn record_field(&mut self, at: Span, base: ExprId, name: Name) -> Option<ExprId> {
        let path = self.field_path(self.ty(base), name)?;
        Some(path.into_iter().rev().fold(base, |whole, position| self.part(at, whole, position)))
    }

    /// The positions that lead to a field, innermost first.
    pub(super) fn field_path(&mut self, ty: Type, name: Name) -> Option<Vec<usize>> {
        if let Some(position) = self.compiler.position_of(ty, name) {
            return Some(vec![position]);
        }
        let parts = self.types().parts(ty).iter().enumerate();
        let anonymous: Vec<_> =
            parts.filter(|(_, part)| part.name == Name::EMPTY).map(|(position, part)| (position, part.ty)).collect();
        anonymous.into_iter().find_map(|(position, inner)| {
            let mut path = self.field_path(inner, name)?;
            path.push(position);
            Some(path)
        })
    }

    pub(super) fn nested_entity(&self, ty: Type, name: Name) -> Option<Entity> {
        self.compiler.items.nominals.get(&ty)?.nested.get(&name).map(|&def| Entity::Def(def))
    }

    /// A struct's constant, reached through a value of the struct.
    fn nested_constant(&mut self, at: Span, ty: Type, name: Ident) -> Option<ExprId> {
        let entity = self.nested_entity(ty, name.name).filter(|entity| !self.is_function(entity))?;
        Some(self.entity(at, name, entity, Want::Any))
    }

    /// `T.name`: a variant, a constant, a method or a numeric limit.
    pub(super) fn type_member(&mut self, at: Span, ty: Type, name: Ident) -> Option<ExprId> {
        self.record_member(Receiver::Type(ty), name);
        if let Some(entity) = self.nested_entity(ty, name.name) {
            return Some(self.entity(at, name, entity, Want::Any));
        }
        let is_max = name.name.as_str() == "max";
        let is_limit = is_max || name.name.as_str() == "min";
        match self.types().kind(ty) {
            TypeKind::Enum if let Some(position) = self.compiler.position_of(ty, name.name) => {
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
            TypeKind::Float { bits } if is_limit => {
                let greatest = if bits == 32 { f32::MAX.into() } else { f64::MAX };
                Some(self.constant(at, ty, Const::float(if is_max { greatest } else { -greatest })))
            }
            _ => self.method_by_impl(at, ty, name).map(|method| self.entity(at, name, method, Want::Any)),
        }
    }

    /// Every name that may follow a dot on a type or one of its values.
    pub(crate) fn member_names(&mut self, ty: Type) -> Vec<Name> {
        self.compiler.complete(ty);
        let mut names = match self.types().kind(ty) {
            TypeKind::Array(..) => vec![Name::LEN],
            TypeKind::Vector(lanes, _) => {
                ["len", "x", "y", "z", "w"].into_iter().take(1 + lanes as usize).map(Name::new).collect()
            }
            TypeKind::Slice(_) | TypeKind::String | TypeKind::CString => vec![Name::LEN, Name::PTR],
            TypeKind::Tuple { names, .. } => names.to_vec(),
            _ => self.types().tags(ty).unwrap_or_default().to_vec(),
        };
        if let Some(nominal) = self.compiler.items.nominals.get(&ty) {
            names.extend(nominal.positions.keys().chain(nominal.nested.keys()));
        }
        if matches!(self.types().kind(ty), TypeKind::Struct | TypeKind::Union) {
            for nameless in self.types().parts(ty).to_vec().into_iter().filter(|part| part.name == Name::EMPTY) {
                names.extend(self.member_names(nameless.ty));
            }
        }
        for id in self.compiler.conformances(ty, None, Span::NONE, self.env.scope) {
            names.extend(self.compiler.items.impls.conformances[id].methods.keys());
        }
        names
    }

    pub(super) fn no_type_member(&mut self, ty: Type, name: Ident) -> ExprId {
        let what = match self.types().kind(ty) {
            TypeKind::Enum => "variant",
            TypeKind::ErrorSet => "tag",
            _ => "constant or function",
        };
        let is_field = self.types().kind(ty) == TypeKind::Struct && self.compiler.position_of(ty, name.name).is_some();
        let is_member = is_field
            || (self.types().kind(ty) == TypeKind::Protocol && self.compiler.position_of(ty, name.name).is_some());
        let kind = if is_field { "field" } else { "member" };
        let hint = is_member.then(|| format!("`{name}` is a {kind}, so it needs a value of the type"));
        self.report_no_member(ty, name, what, hint.into_iter().collect())
    }

    pub(super) fn no_member(&mut self, base: ExprId, name: Ident, what: &str) -> ExprId {
        let base = self.settle(base, Reason::None);
        let ty = self.types().pointee(self.ty(base)).unwrap_or(self.ty(base));
        let advice = match self.types().kind(ty) {
            TypeKind::Error => return base,
            TypeKind::Optional(_) if matches!(self.form(base), Expr::Field { .. } | Expr::Global { .. }) => Some(
                "an optional may be null, and a test narrows only a local or a parameter: use `?.`, `!`, or `if value := …`"
                    .into(),
            ),
            TypeKind::Optional(_) => Some("an optional may be null: use `?.`, `!`, or `if value := …`".into()),
            TypeKind::Enum if self.compiler.position_of(ty, name.name).is_some() => {
                Some(format!("the variant `{name}` has no payload"))
            }
            _ if what == "field" && self.nested_entity(ty, name.name).is_some() => {
                Some(format!("`{name}` is a method; call it as `{name}()`"))
            }
            _ if what == "field"
                && matches!(name.name.as_str(), "length" | "size" | "count")
                && self.member_names(ty).contains(&Name::LEN) =>
            {
                Some("the number of elements is `.len`".into())
            }
            _ if what != "field" && self.member_names(ty).contains(&name.name) => {
                Some(format!("`{name}` is a field; leave the parentheses out"))
            }
            _ => None,
        };
        self.report_no_member(ty, name, what, advice.into_iter().collect())
    }

    pub(super) fn report_no_member(&mut self, ty: Type, name: Ident, what: &str, hints: Vec<String>) -> ExprId {
        if self.is_incomplete(ty) {
            return self.poison(name.span);
        }
        let title = format!("`{}` has no {what} `{name}`", self.type_name(ty));
        let diagnostic = Diagnostic { hints, ..Diagnostic::new(Code::UnknownMember, name.span, title) };
        let mut known = self.member_names(ty);
        known.retain(|&member| member != Name::EMPTY);
        known.sort_by_key(|member| member.as_str());
        known.dedup();
        let usual = super::spelling::member_spelling(name.name.as_str()).filter(|&it| known.contains(&Name::new(it)));
        let diagnostic = match usual {
            Some(usual) => diagnostic.fix(format!("did you mean `{usual}`?"), name.span, usual),
            None => suggest::respell(diagnostic, name, known.iter().copied()),
        };
        // The methods that the library gives to numbers are seldom what was meant.
        let is_worth_listing = !known.is_empty() && !self.types().is_number(ty);
        let is_bare = diagnostic.fixes.is_empty() && diagnostic.hints.is_empty() && is_worth_listing;
        self.fail(if is_bare {
            diagnostic.hint(format!("it has {}", crate::wording::listed(&known)))
        } else {
            diagnostic
        })
    }

    pub(super) fn explicit_deref(&mut self, at: Span, pointer: SourceId) -> ExprId {
        let pointer = self.settled(pointer, Want::Any);
        let ty = self.ty(pointer);
        let hint = match self.kind(pointer) {
            TypeKind::Error | TypeKind::Never => return pointer,
            TypeKind::Pointer(pointee) if ty != Type::RAW_POINTER => {
                return self.add(at, pointee, Expr::Deref { pointer });
            }
            // Generic code holds a `void` like any other value.
            TypeKind::Pointer(_) if self.is_generic_over(Type::VOID) => {
                return self.add(at, Type::VOID, Expr::Deref { pointer });
            }
            TypeKind::Pointer(_) => "convert it to a pointer to the type that it points to, with `xx`",
            TypeKind::ManyPointer(_) => "index it instead: `[0]` is its first element",
            TypeKind::Optional(_) => "it may be null: unwrap it first, as in `pointer!.*`",
            _ => "`.*` reads through a pointer",
        };
        let title = format!("a value of type `{}` cannot be dereferenced", self.type_name(ty));
        self.fail(Diagnostic::new(Code::BadOperands, at, title).hint(hint))
    }

    fn is_generic_over(&self, ty: Type) -> bool {
        let instances = self.compiler.enclosing(self.env.scope).filter(|scope| scope.origin.is_some());
        let mut bindings = instances.flat_map(|scope| &scope.bindings);
        bindings.any(|(_, entity)| matches!(entity, Entity::Const(value, _) if value.as_type() == Some(ty)))
    }

    pub(super) fn explicit_address(&mut self, at: Span, place: SourceId, want: Want) -> ExprId {
        let pointee = self.hint(want).and_then(|ty| self.types().pointee(self.types().payload(ty).unwrap_or(ty)));
        let place = self.settled(place, pointee.filter(|&pointee| pointee != Type::VOID).map_or(Want::Any, Want::Hint));
        if let TypeKind::Function(_) = self.kind(place)
            && !self.is_place(place)
        {
            return place;
        }
        // Through a pointer to the whole optional, it can become null again.
        let place = if pointee == Some(self.ty(place)) { place } else { self.forget_narrowing(place) };
        self.address_of(at, place)
    }
}
