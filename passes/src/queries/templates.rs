//! The instances of generic functions, types and impls.

use super::{Entity, Env, Fragment, FunctionSource, Question, ScopeId};
use crate::Compiler;
use crate::observer::Unit;
use crate::pipeline::Pass;
use crate::types::instantiate::{self, Request};
use std::rc::Rc;
use sx_ir::languages::dotted;
use sx_ir::languages::instantiated::{Bound, Expr, Tree};
use sx_ir::{Const, DefId, Ident, Known, Name, Span, Type};

/// The name of an instance can double with every level of arguments, so it is cut short here.
const LONGEST_ARGUMENTS: usize = 2000;

/// What one compile-time parameter stands for in an instance.
pub struct TemplateArgument {
    pub parameter: Ident,
    pub entity: Entity,
    /// The protocols, or templates of protocols, that the parameter demands of it.
    pub constraints: Vec<Const>,
}

impl TemplateArgument {
    pub fn new(parameter: Ident, entity: Entity) -> Self {
        Self { parameter, entity, constraints: Vec::new() }
    }

    /// What tells this instance from others.
    fn key(&self) -> Const {
        match &self.entity {
            Entity::Const(value, _) => *value,
            Entity::Pack(pack) => pack.key(),
            Entity::Def(_) | Entity::Global(_) | Entity::Variable(_) => Const::UNDEFINED,
        }
    }
}

impl Compiler<'_> {
    /// Takes declarations through `instantiate`, and keeps their templates for the instances to come.
    pub(super) fn without_arguments(&mut self, tree: dotted::Tree, unit: Unit) -> Tree {
        let tree = Rc::new(tree);
        self.run_pass(Pass::instantiate, unit, |this| {
            let (declarations, templates) = instantiate::declarations(&tree);
            for template in templates {
                this.items.templates.entry(tree.at(template)).or_insert_with(|| (tree.clone(), template));
            }
            declarations
        })
    }

    /// The one function or type that `template` gives for these arguments.
    pub(crate) fn apply(
        &mut self,
        template: DefId,
        arguments: Vec<TemplateArgument>,
        site: Span,
        user: ScopeId,
    ) -> Option<Const> {
        let key = (template, arguments.iter().map(TemplateArgument::key).collect::<Vec<_>>());
        if let Some(&known) = self.items.applications.get(&key) {
            return Some(known);
        }
        let (definition, def) = (self.definition(template), &self.items.defs[template]);
        let shown = key.1.iter().map(|arg| arg.describe(&self.context.program)).filter(|arg| !arg.is_empty());
        let mut shown = shown.collect::<Vec<_>>().join(", ");
        if shown.len() > LONGEST_ARGUMENTS {
            shown.replace_range(shown.floor_char_boundary(LONGEST_ARGUMENTS).., "…");
        }
        let name = Name::new(&format!("{}({shown})", def.full_name));
        let span = def.name.span;
        let code = self.instantiate(&definition, name, arguments, site, user)?;
        let made = if matches!(code.form(), Expr::Function { .. }) {
            Known::Function(self.source_instance(
                name,
                span,
                FunctionSource { code, receiver: None, is_abstract: false },
            ))
        } else {
            let ty = self.declare_type(code, name, span);
            self.items.made_by.insert(ty, key.clone());
            Known::Type(ty)
        };
        Some(*self.items.applications.entry(key).or_insert(Const::new(made)))
    }

    /// A copy of the template, called `name`, for the use at `site` in the scope `user`. `None` past the limits.
    pub(crate) fn instantiate(
        &mut self,
        template: &Fragment,
        name: Name,
        arguments: Vec<TemplateArgument>,
        site: Span,
        user: ScopeId,
    ) -> Option<Fragment> {
        let scope = self.instance_scope(template.env.scope, name, site, user)?;
        let own_arguments =
            arguments.iter().map(|it| Bound { parameter: it.parameter.name, value: it.key() }).collect();
        for TemplateArgument { parameter, entity, constraints } in arguments {
            self.bind(scope, parameter, entity);
            self.items.scopes[scope].parameters.push((parameter, constraints));
        }
        let (source, node) = self.items.templates[&template.span()].clone();
        let (tree, node) = self.during(Pass::instantiate, Unit::Aside(name), |this| {
            let argument = &|parameter| this.argument_for(parameter, scope);
            let request = Request { name, requester: this.requester(), site, own_arguments, argument };
            instantiate::template(&source, node, &request)
        });
        self.show_instance(name, template.span(), site, scope.0, &tree);
        Some(Env { tree: Rc::new(tree), scope }.at(node))
    }

    fn argument_for(&self, parameter: Ident, scope: ScopeId) -> Option<(Const, Type)> {
        let owner = self.enclosing(scope).find(|scope| scope.parameters.iter().any(|(own, _)| *own == parameter))?;
        if let Entity::Const(value, ty) = *owner.bindings.get(&parameter)? { Some((value, ty)) } else { None }
    }

    /// The declaration that is being worked on.
    fn requester(&self) -> Name {
        let program = &self.context.program;
        match self.items.open_questions.last() {
            Some(&Question::Value(def)) => self.items.defs[def].full_name,
            Some(&(Question::Signature(instance) | Question::Body(instance))) => program.functions[instance].name,
            Some(&Question::Initial(global)) => program.globals[global].name,
            Some(&(Question::Members(ty) | Question::Layout(ty))) if let Some(it) = program.types.declaration(ty) => {
                it.name
            }
            _ => Name::new("the top level"),
        }
    }

    /// The protocols that the generics around `scope` demand of `ty`, by a constraint or as a pack's.
    pub(crate) fn promised_protocols(&self, ty: Type, scope: ScopeId) -> Vec<Const> {
        let is_or_points_to_it = |other| other == ty || self.context.program.types.pointee(other) == Some(ty);
        let mut families = Vec::new();
        for scope in self.enclosing(scope) {
            for (parameter, constraints) in &scope.parameters {
                match &scope.bindings[parameter] {
                    Entity::Pack(pack) => families.extend(pack.protocol),
                    entity if entity.as_type().is_some_and(is_or_points_to_it) => families.extend(constraints),
                    _ => {}
                }
            }
        }
        families
    }

    /// The arguments for which a generic type, or a function that returns a type, has given `ty`.
    pub(crate) fn arguments_giving(&self, template: DefId, ty: Type) -> Option<Vec<Const>> {
        if let Some((maker, arguments)) = self.items.made_by.get(&ty)
            && *maker == template
        {
            return Some(arguments.clone());
        }
        let gives_it = |made: Const| match *made.known() {
            Known::Function(function) => self.items.type_results.get(&(function, Vec::new())) == Some(&ty),
            _ => false,
        };
        let mut applications = self.items.applications.iter();
        applications.find(|&(key, &made)| key.0 == template && gives_it(made)).map(|(key, _)| key.1.clone())
    }
}
