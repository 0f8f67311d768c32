//! A function that a test writes by hand, in any typed language.

use super::{Build, Form, Language};
use crate::{Context, Mode};
use sx_ir::{Function, Linkage, LocalInfo, LocalKind, Name, Program, Span, Target, Type, Typed};

pub(crate) struct Handwritten<T> {
    pub tree: T,
    pub context: Context,
}

pub(crate) fn typed(ty: Type) -> Typed {
    Typed { span: Span::NONE, ty }
}

impl<T: Language> Build for Handwritten<T> {
    type Node = T::Node;
    type Tree = T;

    fn reading(&self) -> (&T, &Context) {
        (&self.tree, &self.context)
    }

    fn writing(&mut self) -> (&mut T, &mut Context) {
        (&mut self.tree, &mut self.context)
    }
}

impl<T: Language> Handwritten<T> {
    /// A function without parameters or a result.
    pub fn new(tree: T) -> Self {
        let context = Context::new(Program::new(Target::host().unwrap()), Mode::COMPILE_TIME);
        let mut function = Self { tree, context };
        function.body().instance = function.new_function("main", &[], Type::VOID);
        function
    }

    fn new_function(&mut self, name: &str, params: &[Type], result: Type) -> sx_ir::Instance {
        let (name, signature, linkage) =
            (Name::new(name), self.types_mut().function(params, result), Linkage::Internal);
        let function = Function { name, span: Span::NONE, signature, linkage, role: None, is_late: false };
        self.context.program.functions.push(function)
    }

    /// A call of a new function that takes just these arguments.
    pub fn invoke(&mut self, name: &str, args: &[T::Node], result: Type) -> T::Node {
        let params: Vec<_> = args.iter().map(|&arg| self.ty(arg)).collect();
        let function = self.new_function(name, &params, result);
        self.call_function(typed(result), function, args)
    }

    /// A new local, and a node that reads it.
    pub fn named(&mut self, name: &str, ty: Type, kind: LocalKind) -> (sx_ir::Local, T::Node) {
        let local = self.body().locals.push(LocalInfo { name: Name::new(name), span: Span::NONE, ty, kind });
        (local, self.emit(typed(ty), Form::Local(local)))
    }

    pub fn titles(&self) -> Vec<&str> {
        self.context.diagnostics.iter().map(|diagnostic| diagnostic.title.as_str()).collect()
    }
}
