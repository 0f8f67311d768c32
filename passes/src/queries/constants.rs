//! What each declaration stands for.

use super::{
    Builtin, Def, DefSource, Entity, Env, Evaluated, Fragment, FunctionSource, Memo, Question, SourceId, Task,
};
use crate::Compiler;
use crate::types::{declarations, infer};
use sx_ir::languages::instantiated::Expr;
use sx_ir::{Code, Const, DefId, Diagnostic, Global, Ident, Known, Marks, Name, Role, Type};

impl Compiler<'_> {
    /// Declares a constant inside a function or type, or an unnamed generic function.
    pub(crate) fn inner_def(&mut self, name: Ident, owner: Option<Name>, declaration: Fragment) -> DefId {
        let full_name = owner.map_or(name.name, |owner| Name::new(&format!("{owner}.{name}")));
        let module = self.items.scopes[declaration.env.scope].module;
        let source = DefSource::Resolved(declaration);
        self.new_def(module, Def { name, full_name, marks: Marks::default(), source, value: Memo::Unasked })
    }

    fn declaration(&mut self, def: DefId) -> Fragment {
        match self.items.defs[def].source.clone() {
            DefSource::Resolved(declaration) => declaration,
            DefSource::Unresolved(node) => {
                let declaration = self.resolved(self.context.program.def_modules[def], node);
                self.items.defs[def].source = DefSource::Resolved(declaration.clone());
                declaration
            }
        }
    }

    /// What stands after the `::`.
    pub(crate) fn definition(&mut self, def: DefId) -> Fragment {
        let declaration = self.declaration(def);
        if let Expr::Constant { value, .. } = declaration.form() { declaration.env.at(value) } else { declaration }
    }

    /// Never `Entity::Def`.
    pub(crate) fn def_value(&mut self, def: DefId) -> Entity {
        let answer =
            self.ask(Question::Value(def), |this| &mut this.items.defs[def].value, |this| this.evaluate_def(def));
        answer.unwrap_or(Entity::ERROR)
    }

    pub(crate) fn resolve_entity(&mut self, entity: Entity) -> Entity {
        if let Entity::Def(def) = entity { self.def_value(def) } else { entity }
    }

    pub(crate) fn role_value(&mut self, role: Role) -> Entity {
        self.items.roles.get(&role).copied().map_or(Entity::ERROR, |def| self.def_value(def))
    }

    pub(crate) fn check_def(&mut self, def: DefId) {
        match self.def_value(def) {
            Entity::Const(value, _) => match *value.known() {
                Known::Function(instance) => self.mention(instance),
                Known::Library(name, span) => self.context.program.libraries.push((span, Name::new(&name.to_text()))),
                Known::Template(template) if template == def => {
                    let definition = self.definition(def);
                    self.queries().evaluating(&definition.env, |cx| declarations::check_template(cx, &definition));
                }
                _ => {}
            },
            Entity::Global(global) => self.items.tasks.push_back(Task::Initial(global)),
            Entity::Def(_) | Entity::Variable(_) | Entity::Pack(_) => {}
        }
    }

    fn evaluate_def(&mut self, def: DefId) -> Entity {
        let annotation = match self.declaration(def).form() {
            Expr::Variable { .. } => {
                let declaration = self.declaration(def);
                return self.declare_global(def, declaration);
            }
            Expr::Constant { ty, .. } => ty,
            _ => None,
        };
        let value = self.definition(def);
        let template = Entity::Const(Const::new(Known::Template(def)), Type::COMPTIME);
        match value.form() {
            Expr::Function { .. } if annotation.is_none() => self.define_function(def, value, template),
            Expr::Struct { params, .. } | Expr::Protocol { params, .. } if !params.is_empty() => template,
            Expr::Struct { .. }
            | Expr::Union { .. }
            | Expr::Enum { .. }
            | Expr::Protocol { .. }
            | Expr::ErrorSet { .. } => {
                let Def { name, full_name, .. } = self.items.defs[def];
                Entity::of_type(self.declare_type(value, full_name, name.span))
            }
            _ => match infer::constant(self.queries(), &value, annotation) {
                Evaluated::Known(value, _) if let Some(&global) = self.items.early_addresses.get(&def) => {
                    self.context.program.globals[global].initial = self.encode(global, value);
                    Entity::Global(global)
                }
                Evaluated::Known(known, ty) => {
                    let declared = self.items.defs[def].name.span;
                    self.freeze(known, declared);
                    if let Expr::ArrayLiteral { .. } = value.form() {
                        self.freeze_elements(known, ty, declared);
                    }
                    Entity::Const(known, ty)
                }
                Evaluated::AtRunTime(Some(function), ty) => self.constant_computed_at_start(def, function, ty),
                Evaluated::AtRunTime(None, _) => {
                    let name = self.items.defs[def].name;
                    let title = format!("`{name}` is declared outside any function body, but needs a variable");
                    self.context.report(Diagnostic::new(Code::NotConstant, name.span, title));
                    Entity::ERROR
                }
                Evaluated::Failed => Entity::ERROR,
            },
        }
    }

    /// If `place` is in a constant whose value is being worked out, the name of that in `place` and its storage.
    /// An address needs no value, so constants can point to each other. The declaration must show the type.
    pub(crate) fn open_constant(&mut self, env: &Env, place: SourceId) -> Option<(SourceId, DefId, Global)> {
        if let Expr::Field { base, .. } | Expr::Index { base, .. } = env.tree[place]
            && let Some(found) = self.open_constant(env, base)
        {
            return Some(found);
        }
        let Entity::Def(def) = self.named_entity(env, place)? else { return None };
        if !matches!(self.items.defs[def].value, Memo::Open) {
            return None;
        }
        if !self.items.early_addresses.contains_key(&def) {
            let ty = self.written_type_of(def)?;
            let global = self.new_global(def, ty);
            self.context.program.globals[global].is_constant = true;
            self.items.early_addresses.insert(def, global);
        }
        Some((place, def, self.items.early_addresses[&def]))
    }

    /// The type of a constant, if its annotation or its literal says it.
    fn written_type_of(&mut self, def: DefId) -> Option<Type> {
        let declaration = self.declaration(def);
        let (Expr::Constant { ty, value, .. }, env) = (declaration.form(), &declaration.env) else { return None };
        let written = if let Expr::StructLiteral { ty: own, .. } = env.tree[value] { ty.or(own) } else { ty }?;
        let ty = self.queries().evaluating(env, |cx| declarations::variable_type(cx, env, written));
        (ty != Type::ERROR).then_some(ty)
    }

    fn define_function(&mut self, def: DefId, function: Fragment, template: Entity) -> Entity {
        let Def { name, full_name, marks, .. } = self.items.defs[def];
        let role = if marks.is_builtin { Role::spelled(name.name.as_str()) } else { None };
        if function.is_builtin() && role.is_none() {
            return if Builtin::named(name.name).is_some() { template } else { self.library_function(def, name) };
        }
        if function.is_generic() {
            return template;
        }
        let env = function.env.within(self.child_scope(function.env.scope));
        let source = FunctionSource { code: env.at(function.node), receiver: None, is_abstract: false };
        let instance = self.source_instance(full_name, name.span, source);
        self.context.program.functions[instance].role = role;
        Entity::Const(Const::new(Known::Function(instance)), Type::COMPTIME)
    }

    /// Which builtin a template is, if it is one.
    pub(crate) fn builtin(&mut self, def: DefId) -> Option<Builtin> {
        if self.definition(def).is_builtin() { Builtin::named(self.items.defs[def].name.name) } else { None }
    }

    pub(crate) fn in_standard_library(&mut self, name: Name) -> Option<DefId> {
        let library = self.library_module("modules/std.sx");
        self.modules.lookup(library, name).first().map(|found| found.def)
    }

    /// A program may declare any function of the standard library for itself, as `#builtin`.
    fn library_function(&mut self, def: DefId, name: Ident) -> Entity {
        match self.in_standard_library(name.name) {
            Some(found) if found != def => self.def_value(found),
            _ => {
                let title = format!("there is no built-in function named `{name}`");
                self.context.report(Diagnostic::new(Code::UnknownName, name.span, title));
                Entity::ERROR
            }
        }
    }
}
