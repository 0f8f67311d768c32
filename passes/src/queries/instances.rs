//! Function instances and their signatures.

use super::{Entity, Env, Fragment, Memo, Question, ScopeId, Task};
use crate::Compiler;
use crate::types::infer::Infer;
use std::rc::Rc;
use sx_ir::languages::{collected, dotted, ssa};
use sx_ir::{Const, DefId, Function, Ident, Instance, Known, Linkage, Name, Signature, Span, Type, TypeKind};

#[derive(Default)]
pub struct InstanceInfo {
    /// `None` for a lambda, and for a function that the compiler makes up.
    pub source: Option<FunctionSource>,
    pub scope: ScopeId,
    pub header: Memo<Option<Rc<Header>>>,
    /// What could be read of a signature with an error, so that the body can still be searched for others.
    pub faulty_header: Option<Rc<Header>>,
    /// The body after the last check; `None` if it has an error, or is C's.
    pub checked: Memo<Option<Rc<collected::Tree>>>,
    pub for_interpreter: Option<Rc<ssa::Tree>>,
    pub is_mentioned: bool,
}

#[derive(Clone)]
pub struct FunctionSource {
    /// The function, in a scope that binds its compile-time arguments.
    pub code: Fragment,
    /// The type of the implicit `self` of a protocol's default method.
    pub receiver: Option<Type>,
    /// It is a protocol's declaration of a method, and is never called itself.
    pub is_abstract: bool,
}

/// What a caller needs to know.
#[derive(Clone)]
pub struct Header {
    pub params: Vec<Parameter>,
    /// For a bare `!`, with the instance's own error set.
    pub result: Type,
    /// Where the result type is written.
    pub result_span: Span,
    /// The type of the function as a value.
    pub ty: Type,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: Ident,
    pub ty: Type,
    pub kind: ParamKind,
    pub default: Option<dotted::ExprId>,
}

#[derive(Clone, PartialEq)]
pub enum ParamKind {
    Plain,
    /// A closure that the function only calls or lends on.
    NoEscape,
    /// Its argument chose the instance, and is not passed.
    Comptime,
    /// `..xs: []T`
    Slice,
    /// One parameter for each element that is a value, which has its type here.
    Pack(Vec<Option<Type>>),
    CVarargs,
}

impl Parameter {
    pub fn is_variadic(&self) -> bool {
        !matches!(self.kind, ParamKind::Plain | ParamKind::NoEscape | ParamKind::Comptime)
    }

    /// The types of the run-time parameters that it becomes.
    pub fn passed(&self) -> Vec<Type> {
        match &self.kind {
            ParamKind::Plain | ParamKind::NoEscape | ParamKind::Slice => vec![self.ty],
            ParamKind::Pack(elements) => elements.iter().flatten().copied().collect(),
            ParamKind::Comptime | ParamKind::CVarargs => Vec::new(),
        }
    }
}

impl Compiler<'_> {
    pub(crate) fn new_instance(&mut self, name: Name, span: Span, scope: ScopeId) -> Instance {
        let function =
            Function { name, span, signature: Type::ERROR, linkage: Linkage::Internal, role: None, is_late: false };
        self.items.instances.push(InstanceInfo { scope, ..InstanceInfo::default() });
        self.context.program.functions.push(function)
    }

    pub(crate) fn source_instance(&mut self, name: Name, span: Span, source: FunctionSource) -> Instance {
        let instance = self.new_instance(name, span, source.code.env.scope);
        self.items.instances[instance].source = Some(source);
        instance
    }

    /// A function that has no source. Inference builds its body directly.
    pub(crate) fn made_up_instance(
        &mut self,
        name: Name,
        span: Span,
        scope: ScopeId,
        params: &[Type],
        result: Type,
    ) -> Instance {
        let instance = self.new_instance(name, span, scope);
        let unnamed = Ident { name: Name::EMPTY, span };
        let params = params.iter().map(|&ty| Parameter { name: unnamed, ty, kind: ParamKind::Plain, default: None });
        self.set_header(instance, params.collect(), result, span);
        instance
    }

    /// The one function or type that `template` gives for `args`, which `bindings` binds to its parameters.
    pub(crate) fn apply(
        &mut self,
        template: DefId,
        args: Vec<Const>,
        bindings: Vec<(Ident, Entity)>,
        site: Span,
        user: ScopeId,
    ) -> Option<Const> {
        let key = (template, args);
        if let Some(&known) = self.items.applications.get(&key) {
            return Some(known);
        }
        let (definition, def) = (self.definition(template), &self.items.defs[template]);
        let shown: Vec<_> =
            key.1.iter().map(|arg| arg.describe(&self.context.program)).filter(|arg| !arg.is_empty()).collect();
        let (name, span) = (Name::new(&format!("{}({})", def.full_name, shown.join(", "))), def.name.span);
        let scope = self.instance_scope(definition.env.scope, name, site, user)?;
        bindings.into_iter().for_each(|(name, entity)| self.bind(scope, name, entity));
        let code = Env { tree: definition.env.tree.clone(), scope }.at(definition.node);
        let made = if matches!(definition.form(), dotted::Expr::Function { .. }) {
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

    /// `None` if the signature has an error.
    pub(crate) fn header(&mut self, instance: Instance) -> Option<Rc<Header>> {
        let compute = |this: &mut Self| {
            let source = this.items.instances[instance].source.clone()?;
            Infer::new(this, source.code.env.clone()).header(instance, &source)
        };
        self.ask(Question::Signature(instance), |this| &mut this.items.instances[instance].header, compute)?
    }

    /// Records the signature of an instance whose parameters and result are now known.
    pub(crate) fn set_header(
        &mut self,
        instance: Instance,
        params: Vec<Parameter>,
        result: Type,
        result_span: Span,
    ) -> Rc<Header> {
        let passed: Vec<_> = params.iter().flat_map(Parameter::passed).collect();
        let public_result = self.without_own_set(result);
        let ty = self.context.program.types.function(&passed, public_result);
        self.context.program.functions[instance].signature = ty;
        let header = Rc::new(Header { params, result, result_span, ty });
        self.items.instances[instance].header = Memo::Answered(Some(header.clone()));
        header
    }

    /// A result as a function type has it, where every bare `!` is alike.
    pub(crate) fn without_own_set(&mut self, result: Type) -> Type {
        let types = &mut self.context.program.types;
        match types.failable(result) {
            Some((value, set)) if types.tags(set).is_none() => {
                types.intern(TypeKind::Failable { value, set: Type::ANY_TAG })
            }
            _ => result,
        }
    }

    /// The result of calling any function or closure with this signature.
    pub(crate) fn result_of_shape(&mut self, signature: Signature) -> Type {
        let types = &mut self.context.program.types;
        let Some((value, Type::ANY_TAG)) = types.failable(signature.result) else { return signature.result };
        let set = *self.items.shape_sets.entry(signature).or_insert_with(|| {
            let shape = types.intern(TypeKind::Function(signature));
            types.inferred_set(Name::new(&types.name(shape)), Span::NONE)
        });
        types.intern(TypeKind::Failable { value, set })
    }

    /// Notes that some code refers to the instance, so that its body is checked too.
    pub(crate) fn mention(&mut self, instance: Instance) {
        if !std::mem::replace(&mut self.items.instances[instance].is_mentioned, true) {
            self.add_task(self.items.instances[instance].scope, Task::Body(instance));
        }
    }
}
