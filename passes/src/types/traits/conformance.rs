//! Checks an impl against its protocol.

use super::ConformanceId;
use super::impls::Soundness;
use crate::queries::{Entity, ParamKind, Queries, ScopeId};
use crate::types::declarations::ProtocolMember;
use crate::types::diagnose::{Lack, ProtocolError};
use sx_ir::{Ident, Instance, Span, Type, TypeKind, Types};

/// Why an impl does not have a member as its protocol asks.
pub(super) enum Fault {
    New(Span, ProtocolError),
    Reported,
}

impl Queries<'_, '_> {
    /// Whether the impl has every member that its protocol asks for. What it lacks is reported once.
    pub(super) fn is_sound(&mut self, id: ConformanceId) -> bool {
        let conformance = &mut self.impls_mut().conformances[id];
        if conformance.soundness != Soundness::Unchecked {
            return conformance.soundness == Soundness::Sound;
        }
        // A signature that leads back to this impl finds it sound.
        conformance.soundness = Soundness::Sound;
        let (protocol, scope) = (conformance.protocol, conformance.scope);
        let mut soundness = Soundness::Sound;
        for (position, member) in self.protocol_members(protocol).into_iter().enumerate() {
            let outcome = match member {
                ProtocolMember::Field(name, ty) => self.field_offset(id, name, ty).map(drop),
                ProtocolMember::Method(name, _) => self.check_method(id, position, name),
            };
            let Err(fault) = outcome else { continue };
            soundness = Soundness::Faulty;
            if let Fault::New(at, error) = fault {
                self.report_in(scope, at, error);
            }
        }
        self.impls_mut().conformances[id].soundness = soundness;
        soundness == Soundness::Sound
    }

    fn lacks(&self, id: ConformanceId, member: Ident, lack: Lack) -> Fault {
        let it = self.conformance(id);
        Fault::New(it.span, ProtocolError::Lacks { target: it.target, protocol: it.protocol, member, lack })
    }

    /// The methods of the impl that its protocol does not have.
    fn surplus_methods(&mut self, id: ConformanceId) -> Vec<Ident> {
        let conformance = self.conformance(id);
        let protocol = conformance.protocol;
        let mut names: Vec<_> = conformance.own_methods().into_iter().map(|def| self.def_name(def)).collect();
        names.retain(|name| self.position_of(protocol, name.name).is_none());
        names
    }

    pub(super) fn field_offset(&mut self, id: ConformanceId, name: Ident, wanted: Type) -> Result<u64, Fault> {
        let target = self.conformance(id).target;
        let wanted = if wanted == Type::SELF { target } else { wanted };
        self.complete(target);
        let has_fields = matches!(self.types().kind(target), TypeKind::Struct | TypeKind::Union);
        if has_fields && let Some(path) = self.field_path(target, name.name) {
            let (mut ty, mut offset) = (target, 0);
            for position in path {
                let part = self.types().parts(ty)[position];
                (ty, offset) = (part.ty, offset + part.offset);
            }
            if ty == wanted {
                return Ok(offset);
            }
        }
        Err(self.lacks(id, name, Lack::Field(wanted)))
    }

    fn check_method(&mut self, id: ConformanceId, position: usize, name: Ident) -> Result<(), Fault> {
        let Some(method) = self.impl_method(id, name.name) else {
            let surplus = self.surplus_methods(id);
            return Err(self.lacks(id, name, Lack::Method(surplus)));
        };
        let method = match self.resolve_entity(method) {
            Entity::Const(_, Type::ERROR) => return Err(Fault::Reported),
            method => method.as_function().ok_or_else(|| self.lacks(id, name, Lack::PlainMethod))?,
        };
        let source = self.declared_method(id, position).ok_or(Fault::Reported)?;
        let required = self.source_instance(name.name, name.span, source);
        let had = self.header(method).ok_or(Fault::Reported)?;
        let wanted = self.header(required).ok_or(Fault::Reported)?;

        let (types, target) = (self.types(), self.conformance(id).target);
        let pairs = || had.params.iter().zip(&wanted.params);
        let same_params = had.params.len() == wanted.params.len() && pairs().skip(1).all(|(a, b)| a.ty == b.ty);
        let may_escape = pairs().find(|(had, wanted)| wanted.kind == ParamKind::NoEscape && had.kind != wanted.kind);
        if same_params && let Some((had, wanted)) = may_escape {
            let error = ProtocolError::MustNotEscape { name: had.name.name, promised: wanted.name.span };
            return Err(Fault::New(had.name.span, error));
        }
        let takes_self = had.params.first().is_some_and(|it| it.ty == target || types.pointee(it.ty) == Some(target));
        if takes_self && same_params && result_fits(types, had.result, wanted.result) {
            if types.failable(wanted.result).is_some() && types.failable(had.result).is_none() {
                self.impls_mut().never_failing.insert(method);
            }
            return Ok(());
        }
        if let Some(receiver) = wanted.params.get(1).filter(|first| first.is_named_self()) {
            return Err(Fault::New(receiver.name.span, ProtocolError::ListsReceiver));
        }
        let function = self.function(method);
        let error = ProtocolError::WrongSignature {
            method: function.name,
            had: had.ty,
            wanted: wanted.ty,
            required: name.span,
        };
        Err(Fault::New(function.span, error))
    }

    /// Whether the function is a method that cannot fail, though its protocol says that it may.
    pub fn never_fails(&self, method: Instance) -> bool {
        self.impls().never_failing.contains(&method)
    }

    /// Whether the method is one that an impl for `ty` should have, which is then reported there.
    pub fn is_owed(&mut self, ty: Type, method: Ident, user: ScopeId) -> bool {
        let conformances = self.conformances(self.types().pointee_or_self(ty), None, method.span, user);
        conformances
            .into_iter()
            .any(|id| self.position_of(self.conformance(id).protocol, method.name).is_some() && !self.is_sound(id))
    }
}

/// An inferred set is held against the protocol's once the sets have converged.
fn result_fits(types: &Types, had: Type, wanted: Type) -> bool {
    let errors_fit = match (types.failable(had), types.failable(wanted)) {
        (None, _) => true,
        (Some(_), None) => false,
        (Some((_, had)), Some((_, wanted))) => match (types.tags(had), types.tags(wanted)) {
            (Some(had), Some(wanted)) => had.iter().all(|tag| wanted.contains(tag)),
            _ => true,
        },
    };
    errors_fit && types.succeed_alike(had, wanted)
}
