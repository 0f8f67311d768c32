//! Facts about the program's types, functions and declarations, one at a time.

use crate::queries::{DefSource, Fragment, FunctionSource, Header, Queries, Task};
use crate::types::declarations::{Members, ProtocolMember};
use crate::types::traits::Impls;
use std::rc::Rc;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::{
    Bytes, Const, Data, DataId, DefId, Foreign, Function, Global, Ident, Instance, Linkage, Name, Role, Span, Target,
    Type, TypeKind, Types,
};

impl Queries<'_, '_> {
    #[inline]
    pub fn types(&self) -> &Types {
        &self.compiler.context.program.types
    }

    #[inline]
    pub fn types_mut(&mut self) -> &mut Types {
        &mut self.compiler.context.program.types
    }

    pub fn target(&self) -> &Target {
        &self.compiler.context.program.target
    }

    /// Only `traits` can look inside.
    pub fn impls(&self) -> &Impls {
        &self.compiler.items.impls
    }

    pub fn impls_mut(&mut self) -> &mut Impls {
        &mut self.compiler.items.impls
    }

    // Places in the source

    /// `file:line:col`, for the program to print.
    pub fn place_of(&self, span: Span) -> Bytes {
        Bytes::new(self.compiler.context.program.sources.describe(span))
    }

    /// Where a part of a format stands, if the format is spelled out at `format`.
    pub fn place_within(&self, format: Span, part: &str) -> Option<Span> {
        self.compiler.context.program.sources.find(format, part)
    }

    pub fn is_users(&self, span: Span) -> bool {
        self.compiler.context.program.sources.is_users(span)
    }

    pub fn are_spelt_alike(&self, first: Span, second: Span) -> bool {
        let sources = &self.compiler.context.program.sources;
        sources.text(first) == sources.text(second)
    }

    // Declarations

    pub fn def_name(&self, def: DefId) -> Ident {
        self.compiler.items.defs[def].name
    }

    /// With the type or function that it is in.
    pub fn full_name(&self, def: DefId) -> Name {
        self.compiler.items.defs[def].full_name
    }

    /// Whether a declaration inside a type or a function is that of a function.
    pub fn is_inner_function(&self, def: DefId) -> bool {
        let DefSource::Resolved(declaration) = &self.compiler.items.defs[def].source else { return false };
        let Form::Constant { value, .. } = declaration.form() else { return false };
        matches!(declaration.env.tree[value], Form::Function { .. })
    }

    /// Has the declaration checked, even if nothing uses it.
    pub fn check_later(&mut self, def: DefId) {
        self.compiler.items.tasks.push_back(Task::Def(def));
    }

    pub fn global_type(&self, global: Global) -> Type {
        self.compiler.context.program.globals[global].ty
    }

    pub fn context_type(&self) -> Type {
        self.global_type(self.compiler.context.context_global)
    }

    pub fn add_data(&mut self, data: Data) -> DataId {
        self.compiler.context.program.data.push(data)
    }

    /// Returns false if the program has such a class already.
    pub fn add_java_class(&mut self, path: Bytes, source: Bytes) -> bool {
        let (entries, entry) = (&mut self.compiler.build_settings.entries, ("jni_main_path".to_owned(), path));
        let is_new = !entries.contains(&entry);
        if is_new {
            entries.extend([entry, ("jni_main_source".into(), source)]);
        }
        is_new
    }

    pub fn test_count(&self) -> usize {
        self.compiler.tests().len()
    }

    pub fn test_function(&self, position: usize) -> Option<Instance> {
        self.compiler.tests().get(position).map(|test| test.function)
    }

    // Types

    fn members(&self, ty: Type) -> Option<&Members> {
        self.compiler.items.nominals.get(&ty).map(|nominal| &nominal.members)
    }

    /// Where a field, variant or member is declared. That is nowhere for a tuple or a slice.
    pub fn member_span(&self, ty: Type, position: usize) -> Span {
        self.members(ty).and_then(|members| members.spans.get(position).copied()).unwrap_or(Span::NONE)
    }

    pub fn field_default(&self, ty: Type, position: usize) -> Option<Fragment> {
        self.members(ty)?.defaults.get(position)?.clone()
    }

    pub fn protocol_members(&mut self, protocol: Type) -> Vec<ProtocolMember> {
        self.define(protocol);
        self.compiler.nominal(protocol).members.of_protocol.clone()
    }

    pub fn protocol_member(&mut self, protocol: Type, position: usize) -> ProtocolMember {
        self.compiler.nominal(protocol).members.of_protocol[position]
    }

    /// The position and the declaration of a method, if `ty` is a protocol with one of that name.
    pub fn protocol_method(&mut self, ty: Type, name: Name) -> Option<(usize, Instance)> {
        if self.types().kind(ty) != TypeKind::Protocol {
            return None;
        }
        let position = self.position_of(ty, name)?;
        if let ProtocolMember::Method(_, method) = self.protocol_member(ty, position) {
            Some((position, method))
        } else {
            None
        }
    }

    /// The generic that the type is an instance of.
    pub fn template_of(&self, ty: Type) -> Option<DefId> {
        self.compiler.items.made_by.get(&ty).map(|&(template, _)| template)
    }

    pub fn arguments_of(&self, ty: Type) -> &[Const] {
        self.compiler.items.made_by.get(&ty).map_or(&[], |(_, arguments)| arguments)
    }

    /// The `T` of the library's `List(T)`.
    pub fn list_element(&self, ty: Type) -> Option<Type> {
        if self.is_instance_of(ty, sx_ir::Role::List) { self.arguments_of(ty).first()?.as_type() } else { None }
    }

    /// Keeps what the type seems to lack from being reported.
    pub fn mark_incomplete(&mut self, ty: Type) {
        self.compiler.items.incomplete.insert(ty);
    }

    pub fn is_marked_incomplete(&self, ty: Type) -> bool {
        self.compiler.items.incomplete.contains(&ty)
    }

    /// Has `lower-aggregates` compare the type by this method of `Eq` or `Ord`.
    pub fn compare_with(&mut self, ty: Type, role: Role, method: Instance) {
        self.mention(method);
        self.compiler.context.comparisons.insert((ty, role), method);
    }

    pub fn compares_with_method(&self, ty: Type, role: Role) -> bool {
        self.compiler.context.comparisons.contains_key(&(ty, role))
    }

    // Functions

    pub fn function(&self, instance: Instance) -> Function {
        self.compiler.context.program.functions[instance]
    }

    pub fn source_of(&self, instance: Instance) -> Option<FunctionSource> {
        self.compiler.items.instances[instance].source.clone()
    }

    pub fn make_foreign(&mut self, instance: Instance, foreign: Foreign, signature_in_c: Type) {
        let function = &mut self.compiler.context.program.functions[instance];
        (function.linkage, function.signature) = (Linkage::Foreign(foreign), signature_in_c);
    }

    /// Keeps what could be read of a signature with an error, so that the body can still be searched for others.
    pub fn keep_faulty_header(&mut self, instance: Instance, header: Header) {
        self.compiler.items.instances[instance].faulty_header = Some(Rc::new(header));
    }

    pub fn note_eraser(&mut self, instance: Instance) {
        self.compiler.context.program.erasers.insert(instance);
    }

    /// Notes that the parameter's default is `#caller`.
    pub fn note_place_parameter(&mut self, name: Ident) {
        self.compiler.items.place_parameters.insert(name.span);
    }

    pub fn is_place_parameter(&self, name: Ident) -> bool {
        self.compiler.items.place_parameters.contains(&name.span)
    }

    /// A top-level function of the user's that is declared with a bare `!` draws a warning if it never fails.
    pub fn note_bare_failable(&mut self, instance: Instance, result: Type) {
        let (scope, span) = (self.compiler.items.instances[instance].scope, self.function(instance).span);
        let is_top_level = Some(self.module_scope_of(scope)) == self.compiler.items.scopes[scope].parent;
        let program = &self.compiler.context.program;
        if let (Some((_, set)), true) = (program.types.failable(result), is_top_level && self.is_users(span)) {
            // As it is written, so that the instances of a generic function count as one.
            let name = Ident { name: Name::new(program.sources.text(span)), span };
            self.compiler.items.declared_failable.push((set, name));
        }
    }

    /// An inferred set takes any tag, so a misspelt one shows only once all the tags of the program are known.
    pub fn note_test_for(&mut self, set: Type, tag: Name, at: Span) {
        if self.types().tags(set).is_none() && self.is_users(at) {
            let context = &mut self.compiler.context;
            context.error_graph.tested.extend(context.program.sources.name_ending(at, tag));
        }
    }
}
