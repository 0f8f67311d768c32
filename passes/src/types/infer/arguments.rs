//! Matches the arguments of a call with the parameters of its callee.

use super::convert::Strength;
use super::packs::Spread;
use super::{Infer, Reason, SourceId, Want};
use crate::queries::{Entity, Env, Header, ParamKind, Parameter};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Code, Const, Diagnostic, Ident, LocalKind, Name, Span, Type, TypeKind};

/// Bounds the code for a spread array whose elements have to be passed one by one.
const LONGEST_UNPACKED_ARRAY: u64 = 4096;

/// An argument waits as source until its parameter's type is known, unless it is needed to find that type.
#[derive(Clone, Copy)]
pub enum Argument {
    Source(SourceId),
    Node(ExprId),
    /// Stands before a named argument of this call, for a parameter that keeps its default.
    Omitted(Span),
}

#[derive(Clone, Default)]
pub struct Arguments {
    pub items: Vec<Argument>,
    /// Those that `place_named` has yet to put among the items.
    pub named: Vec<(Ident, SourceId)>,
    /// If there were any, the positions of the items in the order that they were written in.
    pub written_order: Vec<usize>,
    /// A final `..slice`.
    pub spread: Option<ExprId>,
    /// Whether the first item stood before the dot.
    pub has_receiver: bool,
    /// To run before the call.
    pub setup: Vec<ExprId>,
}

impl FromIterator<ExprId> for Arguments {
    fn from_iter<I: IntoIterator<Item = ExprId>>(nodes: I) -> Self {
        Self { items: nodes.into_iter().map(Argument::Node).collect(), ..Self::default() }
    }
}

impl Arguments {
    pub fn given(&self, position: usize) -> Option<Argument> {
        self.items.get(position).copied().filter(|item| !matches!(item, Argument::Omitted(_)))
    }

    pub fn with_receiver(mut self, receiver: ExprId) -> Self {
        self.items.insert(0, Argument::Node(receiver));
        Self { has_receiver: true, ..self }
    }
}

/// How many arguments a callee takes.
#[derive(Clone, Copy)]
pub struct Arity {
    pub least: usize,
    /// `None` if it is variadic.
    pub most: Option<usize>,
}

impl Arity {
    /// From each parameter's being variadic, and having a default.
    pub fn of(params: impl Iterator<Item = (bool, bool)>) -> Self {
        params.enumerate().fold(Self { least: 0, most: Some(0) }, |arity, (position, (is_variadic, has_default))| {
            Self {
                least: if is_variadic || has_default { arity.least } else { position + 1 },
                most: arity.most.filter(|_| !is_variadic).map(|most| most + 1),
            }
        })
    }

    pub fn admits(self, count: usize) -> bool {
        self.least <= count && self.most.is_none_or(|most| count <= most)
    }
}

impl Infer<'_, '_> {
    pub(super) fn arguments(&mut self, sources: List<SourceId>) -> Arguments {
        let mut args = Arguments::default();
        for source in self.source_list(sources) {
            if let Form::Named { name, value } = self.source(source) {
                args.named.push((name, value));
                continue;
            }
            match args.spread.take() {
                Some(array) if let TypeKind::Array(len @ 1..=LONGEST_UNPACKED_ARRAY, element) = self.kind(array) => {
                    args.items.extend(self.unpacked(array, len, element))
                }
                Some(slice) => args
                    .items
                    .push(Argument::Node(self.misplaced(self.span(slice), "a spread slice must be the last argument"))),
                None => {}
            }
            let Form::Spread { value } = self.source(source) else {
                args.items.push(Argument::Source(source));
                continue;
            };
            match self.spread(value, &mut args.setup) {
                Spread::Items(nodes) => args.items.extend(nodes.into_iter().map(Argument::Node)),
                Spread::Slice(slice) => args.spread = Some(slice),
            }
        }
        args
    }

    pub(super) fn argument_span(&self, argument: Argument) -> Span {
        match argument {
            Argument::Source(source) => self.source_span(source),
            Argument::Node(node) => self.span(node),
            Argument::Omitted(at) => at,
        }
    }

    pub(super) fn argument_value(&mut self, argument: Argument, want: Want) -> ExprId {
        match argument {
            Argument::Source(source) => self.value(source, want),
            Argument::Node(node) => node,
            Argument::Omitted(at) => self.misplaced(at, "this call cannot skip a parameter; give every argument"),
        }
    }

    /// Puts the arguments in the order of the parameters, and reports any that are missing or surplus.
    pub(super) fn fits_header(
        &mut self,
        at: Span,
        name: &str,
        declared: Span,
        header: &Header,
        args: &mut Arguments,
    ) -> bool {
        self.place_named(at, name, header.nameable(), args) && self.has_arity(at, name, declared, header.arity(), args)
    }

    /// Reports a wrong number of arguments for the callee `name`, declared at `declared`.
    pub(super) fn has_arity(&mut self, at: Span, name: &str, declared: Span, arity: Arity, args: &Arguments) -> bool {
        let count = args.items.len();
        if let Some(slice) = args.spread.filter(|_| arity.most.is_some()) {
            let title = format!("`{name}` is not variadic, so a slice cannot be spread into it");
            self.report(Diagnostic::new(Code::BadArguments, self.span(slice), title));
            return false;
        }
        let is_poisoned = args.items.iter().any(|&item| matches!(item, Argument::Node(node) if self.is_poison(node)));
        if arity.admits(count) || is_poisoned {
            return arity.admits(count);
        }
        if args.has_receiver && arity.most == Some(0) {
            let title = format!("`{name}` has no parameter for the value before the dot");
            self.report(Diagnostic::new(Code::BadArguments, at, title).related(declared, "declared here"));
            return false;
        }
        let shown = |count: usize| count.saturating_sub(args.has_receiver.into());
        let takes = match (shown(arity.least), arity.most.map(shown)) {
            (1, Some(1)) => "1 argument".into(),
            (least, Some(most)) if least == most => format!("{least} arguments"),
            (least, Some(most)) => format!("{least} to {most} arguments"),
            (least, None) => format!("{least} or more arguments"),
        };
        let title = format!("`{name}` takes {takes}, but is given {}", shown(count));
        self.report(Diagnostic::new(Code::BadArguments, at, title).related(declared, "declared here"));
        false
    }

    pub(super) fn pass(&mut self, argument: Argument, ty: Type, declared: Span, is_receiver: bool) -> ExprId {
        let reason = Reason::Parameter(declared);
        match argument {
            // `dispatch` has taken its address already.
            Argument::Node(node) if self.is_self(ty) => node,
            Argument::Source(source) => {
                self.check_with(ty, reason, Strength::Argument, |this, want| this.expr(source, want))
            }
            Argument::Node(_) | Argument::Omitted(_) => {
                let node = self.argument_value(argument, Want::Any);
                self.coerce_with(node, ty, reason, if is_receiver { Strength::Receiver } else { Strength::Argument })
            }
        }
    }

    /// The nodes to pass, for arguments whose number has been checked. `defaults` is where the callee is declared.
    pub(super) fn bind_arguments(
        &mut self,
        at: Span,
        header: &Header,
        defaults: Option<&Env>,
        args: &Arguments,
    ) -> Vec<ExprId> {
        let (mut nodes, mut positions, mut earlier) = (Vec::new(), Vec::new(), Vec::new());
        for (position, param) in header.params.iter().enumerate() {
            let rest = args.items.get(position..).unwrap_or_default();
            match (&param.kind, args.given(position), param.default.zip(defaults)) {
                (ParamKind::Plain, Some(argument), Some(_))
                    if args.written_order.is_empty() && self.is_stray_place(param, argument) =>
                {
                    nodes.push(self.refuse_stray_place(&header.params[..position], param, argument))
                }
                (ParamKind::Plain | ParamKind::NoEscape, Some(argument), _) => {
                    nodes.push(self.pass_to(param, argument, position == 0 && args.has_receiver))
                }
                (ParamKind::Plain | ParamKind::NoEscape | ParamKind::Slice, None, Some((default, env)))
                    if param.kind != ParamKind::Slice || args.spread.is_none() =>
                {
                    let value = |this: &mut Self| {
                        earlier
                            .iter()
                            .for_each(|&(name, id)| this.compiler.bind(this.env.scope, name, Entity::Variable(id)));
                        this.pass_to(param, Argument::Source(default), false)
                    };
                    nodes.push(self.filling_in(at, env.tree.at(default), env.clone(), value));
                }
                (ParamKind::Comptime, ..) | (ParamKind::Plain | ParamKind::NoEscape, None, _) => {}
                (ParamKind::Slice, ..) => nodes.push(self.gather(at, param, rest, args.spread)),
                (ParamKind::Pack(elements), ..) => {
                    let passed = rest.iter().zip(elements).filter_map(|(&argument, ty)| Some((argument, (*ty)?)));
                    nodes.extend(passed.map(|(argument, ty)| self.pass(argument, ty, param.name.span, false)));
                }
                (ParamKind::CVarargs, ..) => {
                    nodes.extend(rest.iter().map(|&argument| self.c_vararg(argument)));
                    nodes.extend(
                        args.spread
                            .map(|slice| self.misplaced(self.span(slice), "a slice cannot be spread into C varargs")),
                    );
                }
            }
            let mut later =
                header.params.iter().enumerate().skip(position + 1).filter(|&(later, _)| args.given(later).is_none());
            if let (ParamKind::Plain, Some(env), Some(node)) = (&param.kind, defaults, nodes.last_mut())
                && later.any(|(_, later)| later.default.is_some_and(|default| mentions(env, default, param.name.name)))
            {
                let (id, local) = self.new_variable(param.name, param.ty, LocalKind::Temporary);
                let (kept, value) = (self.let_local(at, local, *node), self.read(at, local));
                *node = if self.is_poison(kept) { kept } else { self.after(&[kept], value) };
                earlier.push((param.name, id));
            }
            if !args.written_order.is_empty() {
                positions.resize(nodes.len(), position);
            }
        }
        self.keep_written_order(args, &positions, &mut nodes);
        nodes
    }

    /// Whether `param` defaults to `#caller` and is given anything but such a parameter, as by `panic("{}", x)`.
    fn is_stray_place(&self, param: &Parameter, argument: Argument) -> bool {
        let places = &self.compiler.items.place_parameters;
        places.contains(&param.name.span)
            && !matches!(argument, Argument::Source(source)
                if matches!(self.source(source), Form::Local { binder } if places.contains(&binder.0.span)))
    }

    fn refuse_stray_place(&mut self, earlier: &[Parameter], param: &Parameter, argument: Argument) -> ExprId {
        let mut diagnostic =
            Diagnostic::new(Code::BadArguments, self.argument_span(argument), "this is one argument too many")
                .label(format!("it would be taken for `{}`, the place of the call", param.name));
        if earlier.last().is_some_and(|last| last.ty == Type::STRING) {
            diagnostic = diagnostic.hint("to put values into a message, use `format(\"… {}\", value)`");
        }
        self.fail(diagnostic.hint(format!("to give another place on purpose, write `{} = …`", param.name)))
    }

    fn pass_to(&mut self, param: &Parameter, argument: Argument, is_receiver: bool) -> ExprId {
        let node = self.pass(argument, param.ty, param.name.span, is_receiver);
        if param.kind != ParamKind::NoEscape {
            return node;
        }
        self.add_over(&[node], self.span(node), param.ty, Expr::Lend { closure: node })
    }

    /// The slice that a variadic parameter gets.
    fn gather(&mut self, at: Span, param: &Parameter, rest: &[Argument], spread: Option<ExprId>) -> ExprId {
        let element = self.types().element(param.ty).unwrap_or(Type::ERROR);
        match spread {
            Some(array)
                if let TypeKind::Array(len @ 1..=LONGEST_UNPACKED_ARRAY, own) = self.kind(array)
                    && (own != element || !rest.is_empty()) =>
            {
                let items: Vec<_> = rest.iter().copied().chain(self.unpacked(array, len, own)).collect();
                self.gather(at, param, &items, None)
            }
            Some(slice) if rest.is_empty() => self.pass(Argument::Node(slice), param.ty, param.name.span, false),
            Some(slice) => {
                self.misplaced(self.span(slice), "a spread slice must be the only argument of its variadic parameter")
            }
            None if rest.is_empty() => self.constant(at, param.ty, Const::ZERO),
            None => {
                let nodes: Vec<_> =
                    rest.iter().map(|&argument| self.pass(argument, element, param.name.span, false)).collect();
                let (ty, elements) = (
                    self.types_mut().intern(TypeKind::Array(nodes.len() as u64, element)),
                    self.draft.tree.list(&nodes),
                );
                let array = self.add_over(&nodes, at, ty, Expr::Array { elements });
                if self.is_poison(array) { array } else { self.view(array) }
            }
        }
    }

    /// An array's elements as arguments. The first one evaluates the array.
    fn unpacked(&mut self, array: ExprId, len: u64, element: Type) -> Vec<Argument> {
        let (at, mut setup) = (self.span(array), Vec::new());
        let base = self.share(array, &mut setup);
        let item = |position| {
            let index = self.integer(at, position);
            let node = self.add(at, element, Expr::Index { base, index });
            Argument::Node(self.after(&std::mem::take(&mut setup), node))
        };
        (0..len).map(item).collect()
    }

    /// Infers the default at `site`, which is declared in `env`, for the use at `at`.
    pub(super) fn filling_in(
        &mut self,
        at: Span,
        site: Span,
        env: Env,
        infer: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let drafts = || self.outer.iter().chain([&self.draft]);
        if drafts().any(|draft| draft.open_defaults.contains(&site)) {
            return self.fail(
                Diagnostic::new(Code::Cycle, site, "this default needs itself").related(at, "it is filled in here"),
            );
        }
        let scope = self.compiler.child_scope(env.scope);
        self.compiler.items.scopes[scope].caller = Some((at, self.env.scope));
        self.draft.open_defaults.push(site);
        let node = self.in_env(env.within(scope), infer);
        self.draft.open_defaults.pop();
        node
    }

    /// Parameters for a callee of which only the type is known.
    pub(super) fn unnamed_parameters(types: &[Type]) -> Vec<Parameter> {
        let name = Ident { name: Name::EMPTY, span: Span::NONE };
        types.iter().map(|&ty| Parameter { name, ty, kind: ParamKind::Plain, default: None }).collect()
    }
}

/// Whether the expression uses `name`, which means nothing where it is written.
fn mentions(env: &Env, source: SourceId, name: Name) -> bool {
    let mut found = matches!(env.tree[source], Form::Unbound { name: used } if used.name == name);
    env.tree.for_each_in_expr(source, &mut |child| found = found || mentions(env, child, name));
    found
}

impl Header {
    /// Whether the arguments are as many as it takes, and have no name that it lacks.
    pub fn suits(&self, args: &Arguments) -> bool {
        let is_known = |(name, _): &(Ident, _)| self.params.iter().any(|param| param.name.name == name.name);
        self.arity().admits(args.items.len() + args.named.len()) && args.named.iter().all(is_known)
    }

    pub fn arity(&self) -> Arity {
        Arity::of(self.params.iter().map(|param| (param.is_variadic(), param.default.is_some())))
    }
}
