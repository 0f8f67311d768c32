//! What is inside a struct, union, enum or protocol.

use super::{DraftKind, Infer, SourceId};
use crate::queries::{Fragment, FunctionSource, ProtocolMember};
use sx_ir::languages::dotted::{Expr as Form, Member, MemberId, Param};
use sx_ir::tree::List;
use sx_ir::{Code, Definition, Diagnostic, EnumDefinition, Ident, Name, Span, Type, TypeKind, Variant};

impl Infer<'_, '_> {
    pub(crate) fn define(&mut self, ty: Type, source: SourceId) -> Definition {
        match self.source(source) {
            Form::Struct { is_packed, members, .. } => self.define_record(ty, members, is_packed),
            Form::Union { members } => self.define_record(ty, members, false),
            Form::Enum { is_flags, backing, members } => self.define_enum(ty, is_flags, backing, members),
            Form::Protocol { is_inline, members, .. } => self.define_protocol(ty, is_inline, members),
            _ => Definition::Pending,
        }
    }

    /// Records the next field, variant or member of `ty`.
    fn add_member(&mut self, ty: Type, name: Ident, default: Option<Fragment>) {
        let nominal = self.compiler.nominal(ty);
        let earlier = nominal.positions.get(&name.name).map(|&position| nominal.spans[position as usize]);
        if name.name != Name::EMPTY && earlier.is_none() {
            nominal.positions.insert(name.name, nominal.spans.len() as u32);
        }
        nominal.spans.push(name.span);
        nominal.defaults.push(default);
        if let Some(earlier) = earlier.filter(|_| name.name != Name::UNDERSCORE) {
            self.compiler.report_duplicate(name, earlier);
        }
    }

    fn bad_member(&mut self, at: Span, title: impl Into<String>) {
        self.report(Diagnostic::new(Code::BadDeclaration, at, title));
    }

    fn define_record(&mut self, ty: Type, members: List<MemberId>, is_packed: bool) -> Definition {
        let mut fields = Vec::new();
        for member in self.source_list(members) {
            let at = self.env.tree.at(member);
            match self.env.tree[member] {
                Member::Slot { name, ty: field, default } => {
                    if let Some(default) = default.filter(|_| self.types().kind(ty) == TypeKind::Union) {
                        self.bad_member(
                            self.source_span(default),
                            "the fields of a union share their memory, so none can have a default",
                        );
                    }
                    fields.push((name.name, self.type_expr(field)));
                    self.add_member(ty, name, default.map(|default| self.env.at(default)));
                }
                Member::Anonymous { ty: inner } => {
                    fields.push((Name::EMPTY, self.type_expr(inner)));
                    self.add_member(ty, Ident { name: Name::EMPTY, span: at }, None);
                }
                Member::Using { ty: used } => fields.extend(self.used_fields(ty, used)),
                Member::Case { name, .. } => self.bad_member(at, format!("the field `{name}` needs a type")),
                Member::Nested { .. } => {}
            }
        }
        if fields.iter().any(|&(name, _)| name == Name::EMPTY) {
            let spans = self.compiler.nominal(ty).spans.clone();
            let mut reachable = Vec::new();
            fields.iter().zip(spans).for_each(|(&field, span)| self.promote(field, span, &mut reachable));
            self.refuse_repeats(reachable.into_iter());
        }
        Definition::Record { fields, is_packed }
    }

    /// Adds the names by which a field is reached: its own, or those of its fields if it has none.
    fn promote(&mut self, (name, ty): (Name, Type), span: Span, names: &mut Vec<Ident>) {
        if name != Name::EMPTY {
            return names.push(Ident { name, span });
        }
        self.compiler.define(ty);
        if let Some(Definition::Record { fields, .. }) = self.types().definition(ty) {
            fields.clone().into_iter().for_each(|field| self.promote(field, span, names));
        }
    }

    fn used_fields(&mut self, ty: Type, source: SourceId) -> Vec<(Name, Type)> {
        let (used, at) = (self.type_expr(source), self.source_span(source));
        self.record_using(ty, at, used);
        self.compiler.define(used);
        let fields = match (self.types().kind(used), self.types().definition(used)) {
            (TypeKind::Struct, Some(Definition::Record { fields, .. })) => fields.clone(),
            (TypeKind::Struct | TypeKind::Error, _) => {
                self.compiler.items.incomplete.insert(ty);
                return Vec::new();
            }
            _ => {
                self.bad_member(at, format!("`#using` takes a struct, and `{}` is none", self.type_name(used)));
                return Vec::new();
            }
        };
        for (&(name, _), default) in fields.iter().zip(self.compiler.nominal(used).defaults.clone()) {
            self.add_member(ty, Ident { name, span: at }, default);
        }
        fields
    }

    /// Checks the defaults of a struct that no literal may ever leave to them.
    pub(crate) fn check_defaults(&mut self, ty: Type) {
        let nominal = self.compiler.nominal(ty);
        let with_defaults: Vec<_> = nominal
            .defaults
            .iter()
            .enumerate()
            .filter_map(|(position, default)| Some((position, default.as_ref()?.span())))
            .collect();
        for (position, at) in with_defaults {
            self.begin(DraftKind::Function);
            self.field_default(at, ty, position);
            self.end();
        }
    }

    fn define_enum(
        &mut self,
        ty: Type,
        is_flags: bool,
        backing: Option<SourceId>,
        members: List<MemberId>,
    ) -> Definition {
        let written = backing.map(|backing| self.backing(backing));
        self.compiler.items.incomplete.extend((written == Some(None)).then_some(ty));
        let (backing, layout_struct, capacity) = written.flatten().unwrap_or((Type::S64, None, None));
        let (mut variants, mut values) = (Vec::<Variant>::new(), rustc_hash::FxHashMap::default());
        let mut repeated = Vec::new();
        for member in self.source_list(members) {
            let (name, value, payload) = match self.env.tree[member] {
                Member::Case { name, value, payload } => (name, value, payload),
                Member::Nested { .. } => continue,
                _ => {
                    self.bad_member(self.env.tree.at(member), "an enum holds variants");
                    continue;
                }
            };
            let value =
                self.variant_value(name, value, variants.last().map(|previous| previous.value), is_flags, backing);
            if let Some(source) = payload.filter(|_| is_flags) {
                self.bad_member(self.source_span(source), "the variants of an `enum flags` cannot have payloads");
            }
            let payload =
                payload.filter(|_| !is_flags).map_or(Type::VOID, |payload| self.payload_type(payload, capacity));
            repeated.extend(values.insert(value, name).map(|earlier| (name, earlier)));
            variants.push(Variant { name: name.name, value, payload });
            self.add_member(ty, name, None);
        }
        let is_tagged =
            !is_flags && (layout_struct.is_some() || variants.iter().any(|variant| variant.payload != Type::VOID));
        for (name, earlier) in repeated.into_iter().filter(|_| is_tagged) {
            let diagnostic =
                Diagnostic::new(Code::Duplicate, name.span, format!("`{name}` has the same tag as `{earlier}`"));
            self.report(diagnostic.related(earlier.span, "so their payloads could not be told apart"));
        }
        Definition::Enum(EnumDefinition {
            backing,
            is_flags,
            variants,
            layout_struct: layout_struct.filter(|_| is_tagged),
            is_tagged,
        })
    }

    /// The type of the tag, and for a layout struct also that struct and the size of its payload.
    fn backing(&mut self, source: SourceId) -> Option<(Type, Option<Type>, Option<u64>)> {
        let ty = self.type_expr(source);
        self.compiler.complete(ty);
        let types = self.types();
        let field = |name: &str| types.parts(ty).iter().find(|part| part.name.as_str() == name).map(|part| part.ty);
        let title = match (types.kind(ty), field("tag"), field("payload")) {
            (TypeKind::Error, ..) => return None,
            (TypeKind::Int { .. }, ..) => return Some((ty, None, None)),
            (TypeKind::Struct, Some(tag), Some(payload))
                if types.is_int(tag) && matches!(types.kind(payload), TypeKind::Array(..)) =>
            {
                return Some((tag, Some(ty), Some(types.layout(payload).size)));
            }
            (TypeKind::Struct, ..) => {
                "an enum's layout struct needs an integer field `tag` and an array field `payload`".into()
            }
            _ => format!("an enum is backed by an integer type or a layout struct, not by `{}`", types.name(ty)),
        };
        self.bad_member(self.source_span(source), title);
        None
    }

    fn variant_value(
        &mut self,
        name: Ident,
        written: Option<SourceId>,
        previous: Option<i128>,
        is_flags: bool,
        backing: Type,
    ) -> i128 {
        let next = match previous {
            Some(previous) if is_flags => 1 << (128 - (previous & i128::from(u64::MAX)).leading_zeros()),
            Some(previous) => previous + 1,
            None => is_flags.into(),
        };
        let fitted = |this: &mut Self, node| {
            this.fitting_constant(node, backing).unwrap_or_else(|| this.coerce(node, backing, super::Reason::None))
        };
        if let Some(source) = written {
            let value = self.required(self.source_span(source), "the value of a variant", |this, _| {
                let node = this.value(source, super::Want::Hint(backing));
                fitted(this, node)
            });
            return value.and_then(|(value, _)| value.as_int()).unwrap_or(next);
        }
        let (least, greatest) = self.types().int_range(backing).unwrap_or_default();
        if next > if is_flags { greatest - least } else { greatest } {
            self.bad_member(
                name.span,
                format!("`{name}` would be {next}, which does not fit in `{}`", self.type_name(backing)),
            );
        }
        self.types().wrap(backing, next)
    }

    fn payload_type(&mut self, source: SourceId, capacity: Option<u64>) -> Type {
        let ty = self.type_expr(source);
        if let Some(capacity) = capacity {
            self.compiler.complete(ty);
            let size = self.types().layout(ty).size;
            if size > capacity {
                self.bad_member(
                    self.source_span(source),
                    format!("this payload takes {size} bytes, but the layout has room for {capacity}"),
                );
            }
        }
        ty
    }

    fn define_protocol(&mut self, ty: Type, is_inline: bool, members: List<MemberId>) -> Definition {
        let mut words = Vec::new();
        for member in self.source_list(members) {
            let form = self.env.tree[member];
            let (name, member, word) = match form {
                Member::Slot { name, ty: field, default: None } => {
                    (name, ProtocolMember::Field(name, self.type_expr(field)), self.types().usize())
                }
                Member::Nested { declaration }
                    if let Some((name, method, word)) = self.protocol_method(ty, declaration) =>
                {
                    (name, method, word)
                }
                _ => {
                    self.bad_member(
                        self.env.tree.at(member),
                        "a protocol holds methods that are not generic, and fields without defaults",
                    );
                    continue;
                }
            };
            self.add_member(ty, name, None);
            self.compiler.nominal(ty).protocol_members.push(member);
            words.push((name.name, word));
        }
        Definition::Protocol { members: words, is_inline }
    }

    /// With the type of its word in the table.
    fn protocol_method(&mut self, protocol: Type, declaration: SourceId) -> Option<(Ident, ProtocolMember, Type)> {
        let Form::Constant { name, value, .. } = self.source(declaration) else { return None };
        if !matches!(self.source(value), Form::Function { .. }) || self.env.at(value).is_generic() {
            return None;
        }
        let code = self.env.within(self.compiler.child_scope(self.env.scope)).at(value);
        let full_name = Name::new(&format!("{}.{name}", self.type_name(protocol)));
        let method = self.compiler.source_instance(
            full_name,
            name.span,
            FunctionSource { code, receiver: None, is_abstract: true },
        );
        let word = self.compiler.header(method).map_or(Type::RAW_POINTER, |header| {
            let (params, result) = (self.erased_parameters(&header), self.compiler.without_own_set(header.result));
            self.types_mut().function(&params, result)
        });
        Some((name, ProtocolMember::Method(name, method), word))
    }

    pub(super) fn warn_of_clashes(&mut self, params: List<Param>, members: List<MemberId>) {
        for member in self.source_list(members) {
            if let Member::Slot { name, .. } = self.env.tree[member]
                && let Some(param) = self.env.tree[params].iter().find(|param| param.name.name == name.name)
            {
                let diagnostic = Diagnostic::new(
                    Code::NameClash,
                    name.span,
                    format!("`{name}` is both a type argument and a field of this protocol"),
                );
                let hint =
                    format!("`pack.{name}` means the type argument where a type is wanted, and the field elsewhere");
                self.compiler.context.report(diagnostic.related(param.name.span, "the type argument").hint(hint));
            }
        }
    }
}
