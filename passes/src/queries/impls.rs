//! Which types implement which protocols, and by what methods.

use super::{Entity, Fragment, FunctionSource, ProtocolMember, ScopeId, Task};
use crate::Compiler;
use crate::types::infer::Infer;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use sx_ir::languages::dotted::Expr;
use sx_ir::languages::linked;
use sx_ir::{
    Code, Const, DataId, DefId, Diagnostic, Instance, Known, ModuleId, Name, Role, Span, Table, Type, TypeKind, keys,
};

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
    pub conformances: Table<ConformanceId, Conformance>,

    /// The methods that cannot fail, though their protocols say that they may.
    pub never_failing: FxHashSet<Instance>,
    /// Of the impls whose target has an error: the generic type that it names, or else the protocol.
    pub lost_generics: FxHashSet<DefId>,
    pub lost_protocols: FxHashSet<Type>,
}

/// One type's implementation of one protocol.
pub struct Conformance {
    pub protocol: Type,
    pub target: Type,
    pub module: ModuleId,
    /// The impl's protocol and target.
    pub span: Span,
    pub scope: ScopeId,
    pub methods: FxHashMap<Name, Entity>,
    /// Whether the methods match the protocol's, once that has been checked.
    pub is_sound: Option<bool>,
    pub table: Option<DataId>,
}

impl Compiler<'_> {
    pub(crate) fn declare_impl(&mut self, module: ModuleId, node: linked::ExprId) {
        let id = self.items.impls.declared.push((module, node));
        self.items.impls.unread.push_back(id);
        if !self.modules.table[module].place.is_library() {
            self.items.tasks.push_back(Task::Impl(id));
        }
    }

    fn read_impls(&mut self) {
        while let Some(id) = self.items.impls.unread.pop_front() {
            let (module, node) = self.items.impls.declared[id];
            let code = self.resolved(module, node);
            if matches!(code.form(), Expr::Impl { generics, .. } if !generics.is_empty()) {
                self.items.impls.generic.push((id, code));
            } else if let Some((protocol, target)) = Infer::new(self, code.env.clone()).impl_heading(code.node) {
                let conformance = self.new_conformance(code, protocol, target);
                self.items.impls.of_impl.insert(id, conformance);
                let earlier = self.items.impls.concrete.get(&target).cloned().unwrap_or_default();
                if !earlier.into_iter().any(|earlier| self.clash(earlier, conformance)) {
                    self.items.impls.concrete.entry(target).or_default().push(conformance);
                }
            }
        }
    }

    /// Reports the two if they implement one protocol for one type. Only `Into` impls may differ between modules.
    fn clash(&mut self, first: ConformanceId, second: ConformanceId) -> bool {
        let [first, second] = [first, second].map(|id| &self.items.impls.conformances[id]);
        if first.protocol != second.protocol || (first.module != second.module && self.is_into(first.protocol)) {
            return false;
        }
        let types = &self.context.program.types;
        let title = format!("`{}` is implemented twice for `{}`", types.name(first.protocol), types.name(first.target));
        let (own, other) =
            if self.context.program.sources.is_users(second.span) { (second, first) } else { (first, second) };
        self.context.report(Diagnostic::new(Code::Duplicate, own.span, title).related(other.span, "the other impl"));
        true
    }

    pub(crate) fn is_into(&self, protocol: Type) -> bool {
        self.items
            .made_by
            .get(&protocol)
            .is_some_and(|(template, _)| self.items.roles.get(&Role::Into) == Some(template))
    }

    fn new_conformance(&mut self, code: Fragment, protocol: Type, target: Type) -> ConformanceId {
        let env = code.env.within(self.child_scope(code.env.scope));
        self.items.scopes[env.scope].owner = Some(target);
        let (owner, mut methods, mut span) =
            (Name::new(&self.context.program.types.name(target)), FxHashMap::default(), code.span());
        if let Expr::Impl { protocol, target, members, .. } = code.form() {
            span = env.tree.at(protocol).to(env.tree.at(target));
            for &member in &env.tree[members] {
                let Expr::Constant { name, .. } = env.tree[member] else { continue };
                let def = self.inner_def(name, Some(owner), env.at(member));
                if let Some(Entity::Def(earlier)) = methods.insert(name.name, Entity::Def(def)) {
                    self.report_duplicate(name, self.items.defs[earlier].name.span);
                }
            }
        }
        let (module, scope) = (self.items.scopes[env.scope].module, env.scope);
        let conformance = Conformance { protocol, target, module, span, scope, methods, is_sound: None, table: None };
        self.items.impls.conformances.push(conformance)
    }

    /// The impls for `target`: of one protocol, or of all that the target alone determines.
    pub(crate) fn conformances(
        &mut self,
        target: Type,
        protocol: Option<Type>,
        site: Span,
        user: ScopeId,
    ) -> Vec<ConformanceId> {
        self.read_impls();
        let mut found = self.items.impls.concrete.get(&target).cloned().unwrap_or_default();
        found.retain(|&id| protocol.is_none_or(|protocol| self.items.impls.conformances[id].protocol == protocol));
        for index in 0..self.items.impls.generic.len() {
            let (id, code) = self.items.impls.generic[index].clone();
            // The entry ends the search if the impl's own constraints ask the same question.
            let known = self.items.impls.of_generic.insert((id, target, protocol), None);
            let matched = known.unwrap_or_else(|| self.instantiate_impl(id, &code, target, protocol, site, user));
            self.items.impls.of_generic.insert((id, target, protocol), matched);
            if let Some(matched) = matched.filter(|&matched| !found.iter().any(|&earlier| self.clash(earlier, matched)))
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
        let (protocol, bindings) = Infer::new(self, code.env.clone()).match_impl(code.node, target, wanted)?;
        if let Some(&known) = self.items.impls.instances.get(&(id, protocol, target)) {
            return Some(known);
        }
        let types = &self.context.program.types;
        let name = Name::new(&format!("impl {} for {}", types.name(protocol), types.name(target)));
        let scope = self.instance_scope(code.env.scope, name, site, user)?;
        bindings.into_iter().for_each(|(name, entity)| self.bind(scope, name, entity));
        let conformance = self.new_conformance(code.env.within(scope).at(code.node), protocol, target);
        self.items.impls.instances.insert((id, protocol, target), conformance);
        Some(conformance)
    }

    /// The impl's method of that name, or the protocol's default for it, compiled for the implementing type.
    pub(crate) fn impl_method(&mut self, id: ConformanceId, name: Name) -> Option<Entity> {
        let Conformance { protocol, target, ref methods, .. } = self.items.impls.conformances[id];
        if let Some(method) = methods.get(&name) {
            return Some(method.clone());
        }
        let position = self.position_of(protocol, name)?;
        let ProtocolMember::Method(declared, _) = self.nominal(protocol).protocol_members[position] else {
            return None;
        };
        let source = self.method_for(id, position)?;
        let Expr::Function { body: Some(_), .. } = source.code.form() else { return None };
        let full_name = Name::new(&format!("{}.{name}", self.context.program.types.name(target)));
        let instance = self.source_instance(full_name, declared.span, FunctionSource { is_abstract: false, ..source });
        let method = Entity::Const(Const::new(Known::Function(instance)), Type::COMPTIME);
        self.items.impls.conformances[id].methods.insert(name, method.clone());
        Some(method)
    }

    /// The protocol's declaration of a method, read with `Self` as the implementing type.
    pub(crate) fn method_for(&mut self, id: ConformanceId, position: usize) -> Option<FunctionSource> {
        let Conformance { protocol, target, scope: impl_scope, span, .. } = self.items.impls.conformances[id];
        let ProtocolMember::Method(_, declared) = self.nominal(protocol).protocol_members[position] else {
            return None;
        };
        let code = self.items.instances[declared].source.clone()?.code;
        let types = &mut self.context.program.types;
        let (receiver, name) =
            (types.pointer(target), Name::new(&format!("impl {} for {}", types.name(protocol), types.name(target))));
        let scope = self.instance_scope(code.env.scope, name, span, impl_scope)?;
        (self.items.scopes[scope].owner, self.items.scopes[scope].conformance) = (Some(target), Some(id));
        Some(FunctionSource { code: code.env.within(scope).at(code.node), receiver: Some(receiver), is_abstract: true })
    }

    /// Checks an impl that the program may never use. A generic one waits for a type.
    pub(crate) fn check_impl(&mut self, id: ImplId) {
        self.read_impls();
        let Some(&conformance) = self.items.impls.of_impl.get(&id) else { return self.check_generic_impl(id) };
        let env = self.nominal(self.items.impls.conformances[conformance].protocol).code.env.clone();
        Infer::new(self, env).is_sound(conformance);
        let methods = self.items.impls.conformances[conformance].methods.values();
        let mut defs: Vec<_> =
            methods.filter_map(|method| if let Entity::Def(def) = method { Some(*def) } else { None }).collect();
        defs.sort();
        self.items.tasks.extend(defs.into_iter().map(Task::Def));
    }

    /// Two generic impls of one module whose headings are spelt alike would clash for every type.
    fn check_generic_impl(&mut self, id: ImplId) {
        let heading = |code: &Fragment| match code.form() {
            Expr::Impl { protocol, target, .. } => code.env.tree.at(protocol).to(code.env.tree.at(target)),
            _ => Span::NONE,
        };
        let (impls, sources) = (&self.items.impls, &self.context.program.sources);
        let of_module = impls.generic.iter().filter(|(other, _)| impls.declared[*other].0 == impls.declared[id].0);
        let headings: Vec<_> =
            of_module.filter(|(other, _)| *other <= id).map(|(other, code)| (*other, heading(code))).collect();
        let Some((&(last, own), earlier)) = headings.split_last() else { return };
        if let Some(&(_, same)) =
            earlier.iter().find(|(_, other)| last == id && sources.text(*other) == sources.text(own))
        {
            let title = format!("`impl {}` is declared twice", sources.text(own));
            self.context.report(Diagnostic::new(Code::Duplicate, own, title).related(same, "the other impl"));
        }
    }

    /// The protocol, among those that `family` stands for, that a value of type `ty` has or can be erased to.
    pub(crate) fn protocol_of(&mut self, ty: Type, family: Const, site: Span, user: ScopeId) -> Option<Type> {
        let belongs = |this: &Self, protocol: Type| match *family.known() {
            Known::Template(template) => this.items.made_by.get(&protocol).is_some_and(|made| made.0 == template),
            _ => family.as_type() == Some(protocol),
        };
        for ty in [Some(ty), self.context.program.types.pointee(ty)].into_iter().flatten() {
            if self.context.program.types.kind(ty) == TypeKind::Protocol && belongs(self, ty) {
                return Some(ty);
            }
            let found = self.conformances(ty, family.as_type(), site, user);
            let mut protocols = found.into_iter().map(|id| self.items.impls.conformances[id].protocol);
            if let Some(protocol) = protocols.find(|&protocol| belongs(self, protocol)) {
                return Some(protocol);
            }
        }
        None
    }
}
