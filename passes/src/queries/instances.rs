//! Function instances and their signatures.

use super::{Fragment, Header, Memo, Parameter, Question, ScopeId, Task};
use crate::Compiler;
use crate::types::infer;
use std::rc::Rc;
use sx_ir::languages::{collected, ssa};
use sx_ir::{Function, Instance, Linkage, Name, Signature, Span, Type, TypeKind};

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

    /// `None` if the signature has an error.
    pub(crate) fn header(&mut self, instance: Instance) -> Option<Rc<Header>> {
        let compute = |this: &mut Self| {
            let source = this.items.instances[instance].source.clone()?;
            infer::header(this.queries(), instance, &source)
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

    /// The result with a set of its own, if it has a bare `!`.
    pub(crate) fn with_own_set(&mut self, result: Type, owner: Name, span: Span) -> Type {
        let types = &mut self.context.program.types;
        let Some((value, Type::ANY_TAG)) = types.failable(result) else { return result };
        let set = types.inferred_set(owner, span);
        types.intern(TypeKind::Failable { value, set })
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
