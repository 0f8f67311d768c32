//! Expressions that stand for types.

use super::{Infer, SourceId, Want};
use crate::queries::Entity;
use sx_ir::languages::dotted::{Element, Expr as Form};
use sx_ir::languages::typed::ExprId;
use sx_ir::tree::List;
use sx_ir::{Code, Const, Diagnostic, Known, Name, Signature, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// A function's result, which may have an error slot.
    pub(super) fn result_type(&mut self, source: SourceId) -> Type {
        match self.source(source) {
            Form::Primitive { ty } => ty,
            Form::Tuple { elements } if elements.is_empty() => Type::VOID,
            _ => self.any_type(source),
        }
    }

    fn any_type(&mut self, source: SourceId) -> Type {
        let known = self.required(self.source_span(source), "a type", |this, _| {
            let node = this.value(source, Want::Hint(Type::TYPE));
            if this.ty(node) == Type::TYPE { node } else { this.as_type_node(node) }
        });
        known.and_then(|(value, _)| value.as_type()).unwrap_or(Type::ERROR)
    }

    pub(super) fn type_expr(&mut self, source: SourceId) -> Type {
        let ty = match self.source(source) {
            Form::Primitive { ty: Type::NEVER } => {
                let title = "`noreturn` has no values, so it belongs only in a function's result";
                self.bad_type(self.source_span(source), title.into())
            }
            Form::Primitive { ty } => ty,
            _ => self.any_type(source),
        };
        if self.types().failable(ty).is_some() {
            let diagnostic =
                Diagnostic::new(Code::NotAType, self.source_span(source), "`!` belongs only in a function's result");
            self.report(diagnostic.hint("to keep an error, use a named set: `Errors :: error { … };`"));
            return Type::ERROR;
        }
        ty
    }

    /// The type of something that takes up room.
    pub(crate) fn variable_type(&mut self, source: SourceId) -> Type {
        let ty = self.type_expr(source);
        if matches!(self.types().kind(ty), TypeKind::Array(..) | TypeKind::Tuple { .. } | TypeKind::Optional(_))
            && self.compiler.is_laid_out_freely()
        {
            self.compiler.complete(ty);
            if let Some(diagnostic) = self.compiler.too_large(ty, self.source_span(source)) {
                self.report(diagnostic);
                return Type::ERROR;
            }
        }
        ty
    }

    /// What a node that is not a `Type` means where one is wanted.
    fn as_type_node(&mut self, node: ExprId) -> ExprId {
        let at = self.span(node);
        let known = self.known(node).map(Const::known);
        let listed = if let Some(Known::List(items)) = known { self.expand(items) } else { None };
        if let Some(ty) = listed.or_else(|| self.current_instance(node)) {
            return self.type_node(at, ty);
        }
        let (text, starred) = (self.text(at), Span { start: at.start.saturating_sub(1), ..at });
        let diagnostic = Diagnostic::new(Code::NotAType, at, format!("`{text}` is not a type"));
        self.fail(match known {
            _ if self.is_poison(node) => return node,
            Some(Known::Template(_)) if self.text_before(at).ends_with(" for") => {
                diagnostic.hint(format!("it is generic: name its parameters, as in `{text}($T)`"))
            }
            Some(Known::Template(_)) => {
                diagnostic.hint(format!("it is generic: give it its arguments, as in `{text}(s64)`"))
            }
            Some(Known::List(_) | Known::Pack(_)) => {
                diagnostic.hint(format!("it is a pack: spread it, as in `(..{text})`"))
            }
            Some(Known::Module(_) | Known::Library(..)) => diagnostic,
            _ if self.types().pointee(self.ty(node)).is_some() && self.text(starred).starts_with('*') => {
                diagnostic.fix("a pointer is read with `.*`", starred, format!("{text}.*"))
            }
            _ if self.text(starred).starts_with('*') && self.text_before(starred).ends_with(['=', '(', ',']) => {
                diagnostic.fix("an address is taken with `@`", starred, format!("@{text}"))
            }
            _ => diagnostic.label(format!("this is a value of type `{}`", self.type_name(self.ty(node)))),
        })
    }

    /// Inside a generic type or its impl, the bare name of the generic means the instance.
    pub(super) fn current_instance(&self, node: ExprId) -> Option<Type> {
        let Known::Template(template) = *self.known(node)?.known() else { return None };
        let mut owners = self.compiler.enclosing(self.env.scope).filter_map(|scope| scope.owner);
        owners.find(|owner| self.compiler.items.made_by.get(owner).is_some_and(|made| made.0 == template))
    }

    /// Whether the expression is a type, told without inferring anything that runs.
    pub(super) fn is_type_expr(&mut self, source: SourceId) -> bool {
        match self.source(source) {
            Form::Primitive { .. }
            | Form::PointerType { .. }
            | Form::ManyPointerType { .. }
            | Form::SliceType { .. } => true,
            Form::ArrayType { .. }
            | Form::OptionalType { .. }
            | Form::FunctionType { .. }
            | Form::ClosureType { .. } => true,
            Form::TerminatedType { .. } | Form::Struct { .. } | Form::Union { .. } | Form::Enum { .. } => true,
            Form::Tuple { elements } => {
                !elements.is_empty()
                    && self.source_list(elements).iter().all(|element| self.is_type_expr(element.value))
            }
            Form::Call { callee, .. } => self.named_constant(callee).is_some_and(|callee| self.gives_types(callee)),
            Form::DotCall { receiver, name, .. } => {
                self.named_member(receiver, name.name).is_some_and(|callee| self.gives_types(callee))
            }
            _ => self.named_constant(source).is_some_and(|value| value.as_type().is_some() || self.gives_types(value)),
        }
    }

    fn gives_types(&mut self, callee: Const) -> bool {
        let Known::Template(template) = *callee.known() else { return false };
        let definition = self.compiler.definition(template);
        let Form::Function { result, .. } = definition.form() else { return true };
        result.is_some_and(|result| matches!(definition.env.tree[result], Form::Primitive { ty: Type::TYPE }))
    }

    /// The constant that a name, or a name in a namespace, stands for.
    fn named_constant(&mut self, source: SourceId) -> Option<Const> {
        let scope = self.env.scope;
        let entity = match self.source(source) {
            Form::Global { def, .. } => Entity::Def(def),
            Form::Local { binder } => self.compiler.bound(scope, binder.0)?,
            Form::Unbound { name } => match self.compiler.visible(scope, name.name) {
                Some(binder) => self.compiler.bound(scope, binder)?,
                None if name.name.as_str() == "Self" => {
                    Entity::of_type(self.compiler.enclosing(scope).find_map(|scope| scope.owner)?)
                }
                None => match self.compiler.modules.lookup(self.compiler.items.scopes[scope].module, name.name).first()
                {
                    Some(found) => Entity::Def(found.def),
                    None => Entity::of_type(crate::names::primitive(name.name, &self.compiler.context.program)?),
                },
            },
            Form::Field { base, name } => return self.named_member(base, name.name),
            _ => return None,
        };
        if let Entity::Const(value, _) = self.compiler.resolve_entity(entity) { Some(value) } else { None }
    }

    fn named_member(&mut self, base: SourceId, name: Name) -> Option<Const> {
        let entity = match *self.named_constant(base)?.known() {
            Known::Module(module) => Entity::Def(self.compiler.modules.member(module, name, module).first()?.def),
            Known::Type(ty) => self.nested_entity(ty, name)?,
            _ => return None,
        };
        if let Entity::Const(value, _) = self.compiler.resolve_entity(entity) { Some(value) } else { None }
    }

    /// One item of a list of types, which a spread makes several. A pack of values gives their types.
    fn types_of(&mut self, source: SourceId) -> Vec<Type> {
        let Form::Spread { value } = self.source(source) else { return vec![self.type_expr(source)] };
        self.begin(super::DraftKind::CompileTime);
        let items = self.spread_items(value, &mut Vec::new());
        let types =
            items.into_iter().map(|item| self.known(item).and_then(Const::as_type).unwrap_or(self.ty(item))).collect();
        self.end();
        types
    }

    pub(super) fn type_list(&mut self, sources: List<SourceId>) -> Vec<Type> {
        self.source_list(sources).into_iter().flat_map(|source| self.types_of(source)).collect()
    }

    pub(super) fn tuple_type(&mut self, elements: List<Element>) -> Type {
        let (mut types, mut names) = (Vec::new(), Vec::new());
        self.refuse_repeats(self.source_list(elements).iter().filter_map(|element| element.name));
        for element in self.source_list(elements) {
            types.extend(self.types_of(element.value));
            names.resize(types.len(), element.name.map_or(Name::EMPTY, |name| name.name));
        }
        if types.contains(&Type::ERROR) { Type::ERROR } else { self.types_mut().named_tuple(&types, &names) }
    }

    /// The type that is made of `parts`, unless one of them has an error.
    fn composed(&mut self, parts: &[Type], kind: TypeKind) -> Type {
        if parts.contains(&Type::ERROR) { Type::ERROR } else { self.types_mut().intern(kind) }
    }

    fn around(&mut self, inner: SourceId, kind: fn(Type) -> TypeKind) -> Type {
        let inner = self.type_expr(inner);
        self.composed(&[inner], kind(inner))
    }

    fn callable(&mut self, params: List<SourceId>, result: Option<SourceId>, kind: fn(Signature) -> TypeKind) -> Type {
        let (params, result) = (self.type_list(params), result.map_or(Type::VOID, |result| self.result_type(result)));
        self.composed(&[&params[..], &[result]].concat(), kind(Signature::new(&params, result)))
    }

    /// A type that is spelled out with type syntax.
    pub(super) fn written_type(&mut self, source: SourceId) -> Type {
        let at = self.source_span(source);
        match self.source(source) {
            Form::PointerType { pointee } => self.around(pointee, TypeKind::Pointer),
            Form::ManyPointerType { element } => self.around(element, TypeKind::ManyPointer),
            Form::SliceType { element } => self.around(element, TypeKind::Slice),
            Form::OptionalType { payload } => self.around(payload, TypeKind::Optional),
            Form::TerminatedType { element } => match self.type_expr(element) {
                Type::U8 => Type::C_STRING,
                Type::ERROR => Type::ERROR,
                _ => self.bad_type(at, "only `[:0]u8` can be NUL-terminated".into()),
            },
            Form::ArrayType { len, element } => {
                let (count, element) = (self.required_int(len, "the length of an array"), self.type_expr(element));
                count.map_or(Type::ERROR, |count| self.array_type(self.source_span(len), count, element))
            }
            Form::FunctionType { params, result } => self.callable(params, Some(result), TypeKind::Function),
            Form::ClosureType { params, result } => self.callable(params, result, TypeKind::Closure),
            Form::FailableType { values, set } => self.failable_type(values, set),
            _ => self.anonymous_type(source),
        }
    }

    pub(super) fn bad_type(&mut self, at: Span, title: String) -> Type {
        self.report(Diagnostic::new(Code::NotAType, at, title));
        Type::ERROR
    }

    pub(super) fn array_type(&mut self, at: Span, len: i128, element: Type) -> Type {
        match i64::try_from(len).ok().and_then(|len| u64::try_from(len).ok()) {
            Some(len) => self.composed(&[element], TypeKind::Array(len, element)),
            None => self.bad_type(at, format!("an array cannot have {len} elements")),
        }
    }

    fn failable_type(&mut self, values: List<SourceId>, set: Option<SourceId>) -> Type {
        let values = match self.source_list(values)[..] {
            [only] if let Form::Primitive { ty } = self.source(only) => vec![ty],
            _ => self.type_list(values),
        };
        let value = match values[..] {
            [] => Type::VOID,
            [only] => only,
            _ => self.types_mut().tuple(&values),
        };
        let set = set.map_or(Type::ANY_TAG, |source| match self.type_expr(source) {
            set if matches!(self.types().kind(set), TypeKind::ErrorSet | TypeKind::Error) => set,
            other => {
                let name = self.type_name(other);
                let diagnostic =
                    Diagnostic::new(Code::NotAType, self.source_span(source), format!("`{name}` is not an error set"));
                self.report(diagnostic.hint(format!("a function that gives a value or fails returns `({name}, !)`")));
                Type::ERROR
            }
        });
        self.composed(&[&values[..], &[set]].concat(), TypeKind::Failable { value, set })
    }

    /// A `struct {…}` or its like, written in place. One that a function returns is named after that call.
    fn anonymous_type(&mut self, source: SourceId) -> Type {
        let at = self.source_span(source);
        if matches!(self.source(source), Form::Struct { params, .. } | Form::Protocol { params, .. } if !params.is_empty())
        {
            return self.bad_type(at, "a generic type must be declared by itself, with `::`".into());
        }
        if let Some(known) = self.compiler.items.evaluated.get(&(self.env.scope, at)) {
            return known.and_then(|(value, _)| value.as_type()).unwrap_or(Type::ERROR);
        }
        let keyword: String = self.text(at).chars().take_while(char::is_ascii_alphabetic).collect();
        let is_returned = self.draft.result == Some(Type::TYPE) && self.draft.kind == super::DraftKind::Function;
        let name = if is_returned { self.draft.name } else { Name::new(&keyword) };
        let ty = self.compiler.declare_type(self.env.at(source), name, at);
        self.compiler.items.evaluated.insert((self.env.scope, at), Some((Const::of_type(ty), Type::TYPE)));
        ty
    }
}
