//! The table of impls, and the search for those of a type.

use super::headings::{impl_heading, match_impl};
use crate::queries::{Entity, Fragment, Queries, ScopeId};
use crate::types::declarations::ProtocolMember;
use crate::types::diagnose::ProtocolError;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::linked;
use sx_ir::{Const, DataId, DefId, Instance, Known, ModuleId, Name, Role, Span, Table, Type, TypeKind, keys};

keys!(ImplId, ConformanceId);

#[derive(Default)]
pub struct Impls {
    declared: Table<ImplId, (ModuleId, linked::ExprId)>,
    unread: VecDeque<ImplId>,
    /// The impls with a `$T`, which are tried against each type that is asked about.
    generic: Vec<(ImplId, Fragment)>,
    concrete: FxHashMap<Type, Vec<ConformanceId>>,
    of_impl: FxHashMap<ImplId, ConformanceId>,
    of_generic: FxHashMap<(ImplId, Type, Option<Type>), Option<ConformanceId>>,
    instances: FxHashMap<(ImplId, Type, Type), ConformanceId>,
    pub(super) conformances: Table<ConformanceId, Conformance>,

    /// The methods that cannot fail, though their protocols say that they may.
    pub(super) never_failing: FxHashSet<Instance>,
    /// Of the impls whose target has an error: the generic type that it names, or else the protocol.
    pub(super) lost_generics: FxHashSet<DefId>,
    pub(super) lost_protocols: FxHashSet<Type>,
}

/// One type's implementation of one protocol.
pub(super) struct Conformance {
    pub protocol: Type,
    pub target: Type,
    pub module: ModuleId,
    /// The impl's protocol and target.
    pub span: Span,
    pub scope: ScopeId,
    pub methods: FxHashMap<Name, Entity>,
    pub soundness: Soundness,
    pub table: Option<DataId>,
}

/// Whether an impl's methods match its protocol's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Soundness {
    Unchecked,
    Sound,
    Faulty,
}

impl Impls {
    pub fn declare(&mut self, module: ModuleId, node: linked::ExprId) -> ImplId {
        let id = self.declared.push((module, node));
        self.unread.push_back(id);
        id
    }

    /// Each method that an impl declares, with the impl's protocol.
    pub fn declared_methods(&self) -> Vec<(Type, DefId)> {
        let of_impl = |it: &Conformance| it.own_methods().into_iter().map(|def| (it.protocol, def)).collect::<Vec<_>>();
        self.conformances.iter().flat_map(|(_, conformance)| of_impl(conformance)).collect()
    }
}

impl Conformance {
    /// Without the protocol's defaults, in the order of the source.
    pub fn own_methods(&self) -> Vec<DefId> {
        let def = |method: &Entity| if let Entity::Def(def) = *method { Some(def) } else { None };
        let mut defs: Vec<_> = self.methods.values().filter_map(def).collect();
        defs.sort();
        defs
    }
}

impl Queries<'_, '_> {
    pub(super) fn conformance(&self, id: ConformanceId) -> &Conformance {
        &self.impls().conformances[id]
    }

    fn read_impls(&mut self) {
        while let Some(id) = self.impls_mut().unread.pop_front() {
            let (module, node) = self.impls().declared[id];
            let code = self.resolved(module, node);
            if matches!(code.form(), Form::Impl { generics, .. } if !generics.is_empty()) {
                self.impls_mut().generic.push((id, code));
            } else if let Some((protocol, target)) = self.evaluating(&code.env, |cx| impl_heading(cx, &code)) {
                let conformance = self.new_conformance(code, protocol, target);
                self.impls_mut().of_impl.insert(id, conformance);
                let earlier = self.impls().concrete.get(&target).cloned().unwrap_or_default();
                if !earlier.into_iter().any(|earlier| self.clash(earlier, conformance)) {
                    self.impls_mut().concrete.entry(target).or_default().push(conformance);
                }
            }
        }
    }

    /// Reports the two if they implement one protocol for one type. Only `Into` impls may differ between modules.
    fn clash(&mut self, first: ConformanceId, second: ConformanceId) -> bool {
        let [first, second] = [first, second].map(|id| self.conformance(id));
        let Conformance { protocol, target, scope, .. } = *first;
        if protocol != second.protocol || (first.module != second.module && self.is_instance_of(protocol, Role::Into)) {
            return false;
        }
        let (own, other) =
            if self.is_users(second.span) { (second.span, first.span) } else { (first.span, second.span) };
        let scope = self.module_scope_of(scope);
        self.report_in(scope, own, ProtocolError::ImplementedTwice { protocol, target, other });
        true
    }

    fn new_conformance(&mut self, code: Fragment, protocol: Type, target: Type) -> ConformanceId {
        let env = code.env.within(self.child_scope(code.env.scope));
        self.set_owner(env.scope, target, None);
        let (owner, mut methods) = (Name::new(&self.types().name(target)), FxHashMap::default());
        if let Form::Impl { members, .. } = code.form() {
            for &member in &env.tree[members] {
                let Form::Constant { name, .. } = env.tree[member] else { continue };
                let def = self.inner_def(name, Some(owner), env.at(member));
                if let Some(Entity::Def(earlier)) = methods.insert(name.name, Entity::Def(def)) {
                    self.report_duplicate(name, self.def_name(earlier).span);
                }
            }
        }
        let (module, span, scope) = (self.module_of(env.scope), heading_of(&code), env.scope);
        let soundness = Soundness::Unchecked;
        let conformance = Conformance { protocol, target, module, span, scope, methods, soundness, table: None };
        self.impls_mut().conformances.push(conformance)
    }

    /// The impls for `target`: of one protocol, or of all that the target alone determines.
    pub fn conformances(
        &mut self,
        target: Type,
        protocol: Option<Type>,
        site: Span,
        user: ScopeId,
    ) -> Vec<ConformanceId> {
        self.read_impls();
        let mut found = self.impls().concrete.get(&target).cloned().unwrap_or_default();
        found.retain(|&id| protocol.is_none_or(|protocol| self.conformance(id).protocol == protocol));
        for index in 0..self.impls().generic.len() {
            let (id, code) = self.impls().generic[index].clone();
            // The entry ends the search if the impl's own constraints ask the same question.
            let known = self.impls_mut().of_generic.insert((id, target, protocol), None);
            let matched = known.unwrap_or_else(|| self.instantiate_impl(id, &code, target, protocol, site, user));
            self.impls_mut().of_generic.insert((id, target, protocol), matched);
            if let Some(matched) = matched
                && !found.iter().any(|&earlier| self.clash(earlier, matched))
            {
                found.push(matched);
            }
        }
        found
    }

    fn instantiate_impl(
        &mut self,
        id: ImplId,
        code: &Fragment,
        target: Type,
        wanted: Option<Type>,
        site: Span,
        user: ScopeId,
    ) -> Option<ConformanceId> {
        let (protocol, arguments) = self.evaluating(&code.env, |cx| match_impl(cx, code, target, wanted))?;
        if let Some(&known) = self.impls().instances.get(&(id, protocol, target)) {
            return Some(known);
        }
        let instance = self.instantiate(code, self.impl_name(protocol, target), arguments, site, user)?;
        let conformance = self.new_conformance(instance, protocol, target);
        self.impls_mut().instances.insert((id, protocol, target), conformance);
        Some(conformance)
    }

    pub(super) fn impl_name(&self, protocol: Type, target: Type) -> Name {
        Name::new(&format!("impl {} for {}", self.types().name(protocol), self.types().name(target)))
    }

    /// The protocols that `ty` implements.
    pub fn protocols(&mut self, ty: Type, site: Span, user: ScopeId) -> Vec<Type> {
        self.conformances(ty, None, site, user).into_iter().map(|id| self.conformance(id).protocol).collect()
    }

    /// The protocol, among those that `family` stands for, that a value of type `ty` has or can be erased to.
    pub fn protocol_of(&mut self, ty: Type, family: Const, site: Span, user: ScopeId) -> Option<Type> {
        let belongs = |this: &Self, protocol: Type| match *family.known() {
            Known::Template(template) => this.template_of(protocol) == Some(template),
            _ => family.as_type() == Some(protocol),
        };
        for ty in [Some(ty), self.types().pointee(ty)].into_iter().flatten() {
            if self.types().kind(ty) == TypeKind::Protocol && belongs(self, ty) {
                return Some(ty);
            }
            let found = self.conformances(ty, family.as_type(), site, user);
            let mut protocols = found.into_iter().map(|id| self.conformance(id).protocol);
            if let Some(protocol) = protocols.find(|&protocol| belongs(self, protocol)) {
                return Some(protocol);
            }
        }
        None
    }

    /// Whether what the type lacks may be in a `#using` or an impl whose error has been reported.
    pub fn is_incomplete(&self, ty: Type) -> bool {
        let ty = self.types().pointee_or_self(ty);
        self.is_marked_incomplete(ty) || self.template_of(ty).is_some_and(|it| self.impls().lost_generics.contains(&it))
    }

    /// Whether an impl whose error has been reported may have been meant to give `ty` this protocol.
    pub fn may_implement(&self, ty: Type, protocol: Type) -> bool {
        self.is_incomplete(ty) || self.impls().lost_protocols.contains(&protocol)
    }

    /// Checks an impl that the program may never use. A generic one waits for a type.
    pub fn check_impl(&mut self, id: ImplId) {
        self.read_impls();
        let Some(&conformance) = self.impls().of_impl.get(&id) else { return self.check_generic_impl(id) };
        self.is_sound(conformance);
        for method in self.conformance(conformance).own_methods() {
            self.check_later(method);
        }
        // The default of a method is compiled for each impl, so it is a part of this one.
        let protocol = self.conformance(conformance).protocol;
        for member in self.protocol_members(protocol) {
            if let ProtocolMember::Method(name, _) = member
                && self.is_users(name.span)
                && self.is_sound(conformance)
                && let Some(method) = self.method_instance(conformance, name.name)
            {
                self.mention(method);
            }
        }
    }

    /// Two generic impls of one module whose headings are spelt alike would clash for every type.
    fn check_generic_impl(&mut self, id: ImplId) {
        let impls = self.impls();
        let Some((_, code)) = impls.generic.iter().find(|(other, _)| *other == id) else { return };
        let (own, scope) = (heading_of(code), code.env.scope);
        let is_earlier_neighbour = |other: ImplId| other < id && impls.declared[other].0 == impls.declared[id].0;
        let earlier = impls.generic.iter().filter(|(other, _)| is_earlier_neighbour(*other));
        if let Some(other) = earlier.map(|(_, code)| heading_of(code)).find(|&other| self.are_spelt_alike(own, other)) {
            self.report_in(scope, own, ProtocolError::RepeatedHeading { other });
        }
    }
}

fn heading_of(code: &Fragment) -> Span {
    match code.form() {
        Form::Impl { protocol, target, .. } => code.env.tree.at(protocol).to(code.env.tree.at(target)),
        _ => code.span(),
    }
}
