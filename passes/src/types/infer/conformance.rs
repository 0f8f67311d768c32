//! Checks an impl against its protocol, and builds the table through which it is called dynamically.

use super::{Infer, SourceId};
use crate::queries::{ConformanceId, Entity, Header, ParamKind, Parameter, ProtocolMember};
use crate::suggest;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::{
    Address, Code, Conversion, Data, DataId, Diagnostic, Ident, Instance, Known, Name, Span, Symbol, Type, TypeKind,
};

impl Infer<'_, '_> {
    /// The protocol and the target of an impl.
    pub(crate) fn impl_heading(&mut self, source: SourceId) -> Option<(Type, Type)> {
        let Form::Impl { protocol: named, target: written, .. } = self.source(source) else { return None };
        let (protocol, target) = (self.type_expr(named), self.type_expr(written));
        if !matches!(self.types().kind(protocol), TypeKind::Protocol | TypeKind::Error) {
            self.bad_type(self.source_span(named), format!("`{}` is not a protocol", self.type_name(protocol)));
        }
        let is_protocol = self.types().kind(protocol) == TypeKind::Protocol;
        self.compiler.items.incomplete.extend((!is_protocol).then_some(target));
        if target == Type::ERROR {
            let head = if let Form::Call { callee, .. } = self.source(written) { callee } else { written };
            match self.source(head) {
                Form::Global { def, .. } => _ = self.compiler.items.impls.lost_generics.insert(def),
                _ => _ = self.compiler.items.impls.lost_protocols.insert(protocol),
            }
        }
        (is_protocol && target != Type::ERROR).then_some((protocol, target))
    }

    /// Whether what the type lacks may be in a `#using` or an impl whose error has been reported.
    pub(super) fn is_incomplete(&self, ty: Type) -> bool {
        let (items, ty) = (&self.compiler.items, self.types().pointee(ty).unwrap_or(ty));
        items.incomplete.contains(&ty)
            || items.made_by.get(&ty).is_some_and(|(generic, _)| items.impls.lost_generics.contains(generic))
    }

    /// Whether an impl whose error has been reported may have been meant to give `ty` this protocol.
    pub(super) fn may_implement(&self, ty: Type, protocol: Type) -> bool {
        self.is_incomplete(ty) || self.compiler.items.impls.lost_protocols.contains(&protocol)
    }

    /// Whether the method is one that an impl for `ty` should have, which is then reported there.
    pub(super) fn is_owed(&mut self, ty: Type, method: Ident) -> bool {
        let ty = self.types().pointee(ty).unwrap_or(ty);
        self.compiler.conformances(ty, None, method.span, self.env.scope).into_iter().any(|id| {
            let protocol = self.compiler.items.impls.conformances[id].protocol;
            self.compiler.position_of(protocol, method.name).is_some() && !self.is_sound(id)
        })
    }

    /// If a generic impl applies to `target`: its protocol, and what its `$T`s stand for.
    pub(crate) fn match_impl(
        &mut self,
        source: SourceId,
        target: Type,
        wanted: Option<Type>,
    ) -> Option<(Type, Vec<(Ident, Entity)>)> {
        let Form::Impl { generics, protocol, target: pattern, .. } = self.source(source) else { return None };
        let generics = self.source_list(generics);
        let mut unknowns = self.unknowns(&self.env.clone(), generics.iter().map(|generic| generic.name));
        self.unify(&mut unknowns, pattern, target);
        wanted.into_iter().for_each(|wanted| self.unify(&mut unknowns, protocol, wanted));
        let bindings: Vec<_> = generics
            .iter()
            .map(|generic| Some((generic.name, self.solved(&unknowns, generic.name)?)))
            .collect::<Option<_>>()?;
        self.in_env(unknowns.env, |this| {
            for (generic, (_, entity)) in generics.iter().zip(&bindings) {
                for constraint in this.source_list(generic.constraints) {
                    let (family, Entity::Const(value, _)) = (this.protocol_family(constraint)?, entity) else {
                        return None;
                    };
                    let (at, ty) = (generic.name.span, value.as_type()?);
                    let granted = this.is_granted(at, ty, family);
                    granted
                        .unwrap_or_else(|| this.compiler.protocol_of(ty, family, at, this.env.scope).is_some())
                        .then_some(())?;
                }
            }
            let (protocol, matched) = this.impl_heading(source)?;
            (matched == target && wanted.is_none_or(|wanted| wanted == protocol)).then_some((protocol, bindings))
        })
    }

    /// Whether the impl has every member that its protocol asks for. What it lacks is reported once.
    pub(crate) fn is_sound(&mut self, id: ConformanceId) -> bool {
        let conformance = &mut self.compiler.items.impls.conformances[id];
        if let Some(known) = conformance.is_sound.replace(true) {
            conformance.is_sound = Some(known);
            return known;
        }
        let (protocol, scope) = (conformance.protocol, conformance.scope);
        self.compiler.define(protocol);
        let mut is_sound = true;
        for (position, member) in self.compiler.nominal(protocol).protocol_members.clone().into_iter().enumerate() {
            let outcome = match member {
                ProtocolMember::Field(name, ty) => self.field_offset(id, name, ty).map(drop),
                ProtocolMember::Method(name, _) => self.check_method(id, position, name),
            };
            if let Err(complaint) = outcome {
                complaint.into_iter().for_each(|complaint| self.compiler.report_in(scope, *complaint));
                is_sound = false;
            }
        }
        *self.compiler.items.impls.conformances[id].is_sound.insert(is_sound)
    }

    fn lacks(&self, id: ConformanceId, what: String, required: Span) -> Option<Box<Diagnostic>> {
        let conformance = &self.compiler.items.impls.conformances[id];
        let title = format!(
            "`{}` lacks {what}, which `{}` requires",
            self.type_name(conformance.target),
            self.type_name(conformance.protocol)
        );
        Some(Box::new(Diagnostic::new(Code::BadImpl, conformance.span, title).related(required, "required here")))
    }

    fn with_misspelt_method(&self, lack: Box<Diagnostic>, id: ConformanceId, wanted: Ident) -> Box<Diagnostic> {
        let (items, conformance) = (&self.compiler.items, &self.compiler.items.impls.conformances[id]);
        let is_surplus = |name: &&Name| !items.nominals[&conformance.protocol].positions.contains_key(name);
        let written = suggest::closest(
            wanted.name.as_str(),
            conformance.methods.keys().filter(is_surplus).map(|name| name.as_str()),
        );
        match written.map(|written| &conformance.methods[&Name::new(written)]) {
            Some(&Entity::Def(def)) => {
                Box::new(lack.fix(format!("did you mean `{wanted}`?"), items.defs[def].name.span, wanted.to_string()))
            }
            _ => lack,
        }
    }

    fn field_offset(&mut self, id: ConformanceId, name: Ident, wanted: Type) -> Result<u64, Option<Box<Diagnostic>>> {
        let target = self.compiler.items.impls.conformances[id].target;
        self.compiler.complete(target);
        let path = matches!(self.types().kind(target), TypeKind::Struct | TypeKind::Union)
            .then(|| self.field_path(target, name.name))
            .flatten();
        let step = |(ty, offset): (Type, u64), &position: &usize| {
            (self.types().parts(ty)[position].ty, offset + self.types().parts(ty)[position].offset)
        };
        let wanted = if wanted == Type::SELF { target } else { wanted };
        match path.map(|path| path.iter().rev().fold((target, 0), step)) {
            Some((ty, offset)) if ty == wanted => Ok(offset),
            _ => Err(self.lacks(id, format!("a field `{name}: {}`", self.type_name(wanted)), name.span)),
        }
    }

    pub(super) fn method_instance(&mut self, id: ConformanceId, name: Name) -> Option<Result<Instance, Entity>> {
        let method = self.compiler.impl_method(id, name)?;
        Some(match self.compiler.resolve_entity(method) {
            Entity::Const(value, _) if let Known::Function(instance) = *value.known() => Ok(instance),
            other => Err(other),
        })
    }

    fn check_method(&mut self, id: ConformanceId, position: usize, name: Ident) -> Result<(), Option<Box<Diagnostic>>> {
        let method = match self.method_instance(id, name.name) {
            Some(Ok(method)) => method,
            Some(Err(Entity::Const(_, Type::ERROR))) => return Err(None),
            Some(Err(_)) => return Err(self.lacks(id, format!("a method `{name}` that is not generic"), name.span)),
            None => {
                return Err(self
                    .lacks(id, format!("the method `{name}`"), name.span)
                    .map(|lack| self.with_misspelt_method(lack, id, name)));
            }
        };
        let source = self.compiler.method_for(id, position).ok_or(None)?;
        let required = self.compiler.source_instance(name.name, name.span, source);
        let (had, wanted) = (self.compiler.header(method).ok_or(None)?, self.compiler.header(required).ok_or(None)?);
        let (types, target) = (self.types(), self.compiler.items.impls.conformances[id].target);
        let takes_self =
            had.params.first().is_some_and(|first| first.ty == target || types.pointee(first.ty) == Some(target));
        let same_params = had.params.len() == wanted.params.len()
            && had.params.iter().zip(&wanted.params).skip(1).all(|(a, b)| a.ty == b.ty);
        let errors_fit =
            match [&had, &wanted].map(|header| types.failable(header.result).map(|(_, set)| types.tags(set))) {
                [Some(_), None] => false,
                [Some(Some(had)), Some(Some(wanted))] => had.iter().all(|tag| wanted.contains(tag)),
                _ => true,
            };
        let keeps =
            |(had, wanted): &(&Parameter, &Parameter)| wanted.kind == ParamKind::NoEscape && had.kind != wanted.kind;
        if let Some((had, wanted)) = had.params.iter().zip(&wanted.params).find(keeps).filter(|_| same_params) {
            let diagnostic =
                Diagnostic::new(Code::BadImpl, had.name.span, format!("`{}` must be `#noescape`", had.name));
            return Err(Some(Box::new(
                diagnostic.related(wanted.name.span, "the protocol promises that to its callers"),
            )));
        }
        if takes_self && same_params && errors_fit && types.success(had.result) == types.success(wanted.result) {
            let never_fails = types.failable(wanted.result).is_some() && types.failable(had.result).is_none();
            self.compiler.items.impls.never_failing.extend(never_fails.then_some(method));
            return Ok(());
        }
        if let Some(diagnostic) = wanted.params.get(1).and_then(written_receiver) {
            return Err(Some(Box::new(diagnostic)));
        }
        let function = self.compiler.context.program.functions[method];
        let diagnostic = Diagnostic::new(
            Code::BadImpl,
            function.span,
            format!("`{}` does not have the signature that the protocol gives it", function.name),
        );
        Err(Some(Box::new(
            diagnostic
                .label(format!("this is `{}`", types.name(had.ty)))
                .related(name.span, format!("it must be `{}`", types.name(wanted.ty))),
        )))
    }

    /// `Self` or `*Self`, which a dynamic call passes as a `*void`.
    pub(super) fn is_self(&self, ty: Type) -> bool {
        self.types().pointee(ty).unwrap_or(ty) == Type::SELF
    }

    fn mentions_self(&self, ty: Type) -> bool {
        let types = self.types();
        let arguments =
            self.compiler.items.made_by.get(&ty).into_iter().flat_map(|made| &made.1).filter_map(|arg| arg.as_type());
        let inner =
            [types.pointee(ty), types.element(ty), types.payload(ty), types.failable(ty).map(|(value, _)| value)];
        let signature = types
            .signature(ty)
            .into_iter()
            .flat_map(|signature| signature.params.iter().copied().chain([signature.result]));
        let elements = types.tuple_elements(ty).unwrap_or_default().iter().copied();
        ty == Type::SELF
            || inner
                .into_iter()
                .flatten()
                .chain(arguments)
                .chain(signature)
                .chain(elements)
                .any(|inner| self.mentions_self(inner))
    }

    pub(super) fn can_dispatch(&self, method: &Header) -> bool {
        !self.mentions_self(method.result)
            && method.params.iter().all(|param| self.is_self(param.ty) || !self.mentions_self(param.ty))
    }

    /// The parameters of a method's entry in a table.
    pub(super) fn erased_parameters(&self, method: &Header) -> Vec<Type> {
        let params =
            method.params.iter().map(|param| if self.is_self(param.ty) { Type::RAW_POINTER } else { param.ty });
        [Type::RAW_POINTER].into_iter().chain(params).collect()
    }

    pub(super) fn table(&mut self, id: ConformanceId) -> Option<DataId> {
        let conformance = &self.compiler.items.impls.conformances[id];
        let (protocol, target) = (conformance.protocol, conformance.target);
        if let Some(known) = conformance.table {
            return Some(known);
        }
        self.is_sound(id).then_some(())?;
        let (members, word) = (self.compiler.nominal(protocol).protocol_members.clone(), self.types().pointer_size);
        let name = Name::new(&format!("table({}, {})", self.type_name(protocol), self.type_name(target)));
        let (mut bytes, mut pointers) = (Vec::new(), Vec::new());
        for member in members {
            let offset = match member {
                ProtocolMember::Field(name, ty) => self.field_offset(id, name, ty).ok()?,
                ProtocolMember::Method(name, declared) => {
                    let entry = self.table_entry(id, name, declared)?;
                    pointers.extend(entry.map(|entry| (bytes.len() as u64, Address::from(Symbol::Function(entry)))));
                    0
                }
            };
            bytes.extend(&offset.to_le_bytes()[..word as usize]);
        }
        let table =
            self.compiler.context.program.data.push(Data { name, bytes, align: word, pointers, is_writable: false });
        Some(*self.compiler.items.impls.conformances[id].table.insert(table))
    }

    /// The method itself if it can be called as the table's type, and otherwise a function that adapts it.
    /// A method that cannot be called dynamically has no entry.
    fn table_entry(&mut self, id: ConformanceId, name: Ident, declared: Instance) -> Option<Option<Instance>> {
        let method = self.method_instance(id, name.name)?.ok()?;
        let (had, wanted) = (self.compiler.header(method)?, self.compiler.header(declared)?);
        if !self.can_dispatch(&wanted) {
            return Some(None);
        }
        let target = self.compiler.items.impls.conformances[id].target;
        let (pointer, function) = (self.types_mut().pointer(target), self.compiler.context.program.functions[method]);
        let by_address = |position: usize| position == 0 || self.is_self(wanted.params[position - 1].ty);
        let erased: Vec<_> = (0..had.params.len()).map(by_address).collect();
        if had.result == wanted.result
            && had.params.iter().zip(&erased).all(|(param, &is_erased)| !is_erased || param.ty == pointer)
        {
            self.compiler.mention(method);
            return Some(Some(method));
        }
        let (params, at) = (self.erased_parameters(&wanted), function.span);
        let adapter = self.compiler.made_up_instance(
            Name::new(&format!("adapt({})", function.name)),
            at,
            self.env.scope,
            &params,
            wanted.result,
        );
        self.build(adapter, |this, args| {
            let restore = |((arg, is_erased), param): ((_, bool), &Parameter)| {
                let typed = if is_erased { this.converted(Conversion::Same, arg, pointer) } else { arg };
                if is_erased && param.ty != pointer {
                    this.add(at, target, sx_ir::languages::typed::Expr::Deref { pointer: typed })
                } else {
                    typed
                }
            };
            let args: Vec<_> = args.into_iter().zip(erased).zip(&had.params).map(restore).collect();
            this.direct_call(at, method, &args, had.result)
        });
        Some(Some(adapter))
    }
}

/// The likely cause of a mismatch, if this is the first parameter that a protocol's method lists.
pub(super) fn written_receiver(first: &Parameter) -> Option<Diagnostic> {
    (first.name.name.as_str() == "self").then(|| {
        Diagnostic::new(Code::BadImpl, first.name.span, "a protocol's method does not list its receiver")
            .hint("remove this parameter; only the method in an `impl` starts with `self`")
    })
}
