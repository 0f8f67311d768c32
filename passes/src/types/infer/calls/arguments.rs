//! Matches the arguments of a call with the parameters of its callee.

use super::defaults::is_used_by_default;
use super::{Nameable, Spread};
use crate::queries::{Arity, Env, Header, ParamKind, Parameter, SourceId};
use crate::types::diagnose::{CallError, Callee, Misplaced, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::{Strength, Want};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Class, Const, Ident, Span, Type, TypeKind};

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

    /// Whether they are as many as the function takes, and have no name that it lacks.
    pub fn suit(&self, header: &Header) -> bool {
        let are_known = self.named.iter().all(|(name, _)| header.position_of(name.name).is_some());
        are_known && header.arity().admits(self.items.len() + self.named.len())
    }

    pub fn with_receiver(mut self, receiver: ExprId) -> Self {
        self.items.insert(0, Argument::Node(receiver));
        Self { has_receiver: true, ..self }
    }
}

impl Infer<'_, '_> {
    pub fn arguments(&mut self, sources: List<SourceId>) -> Arguments {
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
                Some(slice) => {
                    args.items.push(Argument::Node(self.fail(self.span(slice), Misplaced::SpreadBeforeArgument)))
                }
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

    pub fn argument_span(&self, argument: Argument) -> Span {
        match argument {
            Argument::Source(source) => self.source_span(source),
            Argument::Node(node) => self.span(node),
            Argument::Omitted(at) => at,
        }
    }

    pub fn argument_value(&mut self, argument: Argument, want: Want) -> ExprId {
        match argument {
            Argument::Source(source) => self.value(source, want),
            Argument::Node(node) => node,
            Argument::Omitted(at) => self.fail(at, Misplaced::SkippedParameter),
        }
    }

    /// Puts the arguments in the order of the parameters, and reports any that are missing or surplus.
    pub fn fits_header(&mut self, at: Span, callee: Callee, header: &Header, args: &mut Arguments) -> bool {
        self.place_named(at, callee, Nameable::of_header(header), args)
            && self.has_arity(at, callee, header.arity(), args)
    }

    /// Reports a wrong number of arguments.
    pub fn has_arity(&mut self, at: Span, callee: Callee, arity: Arity, args: &Arguments) -> bool {
        if let (Some(slice), Some(_)) = (args.spread, arity.most) {
            self.report(self.span(slice), CallError::NotVariadic(callee));
            return false;
        }
        let given = args.items.len();
        // A faulty spread may have stood for any number of arguments.
        let is_faulty = args.items.iter().any(|&item| matches!(item, Argument::Node(node) if self.is_poison(node)));
        if !arity.admits(given) && !is_faulty {
            self.report(at, CallError::WrongCount { callee, arity, given, has_receiver: args.has_receiver });
        }
        arity.admits(given)
    }

    pub fn pass(&mut self, argument: Argument, ty: Type, declared: Span, is_receiver: bool) -> ExprId {
        let reason = Reason::Parameter(declared);
        match argument {
            // `dispatch` has taken its address already.
            Argument::Node(node) if self.types().is_self(ty) => node,
            Argument::Source(source) => {
                let node = self.expr(source, Want::Type(ty, reason));
                self.coerce_with(node, ty, reason, Strength::Argument)
            }
            Argument::Node(_) | Argument::Omitted(_) => {
                let node = self.argument_value(argument, Want::Any);
                self.coerce_with(node, ty, reason, if is_receiver { Strength::Receiver } else { Strength::Argument })
            }
        }
    }

    /// The nodes to pass, for arguments whose number has been checked. `defaults` is where the callee is declared.
    pub fn bind_arguments(
        &mut self,
        at: Span,
        header: &Header,
        defaults: Option<&Env>,
        args: &Arguments,
    ) -> Vec<ExprId> {
        let (mut nodes, mut earlier) = (Vec::new(), Vec::new());
        for (position, param) in header.params.iter().enumerate() {
            let rest = args.items.get(position..).unwrap_or_default();
            let default = defaults.zip(param.default).map(|(env, default)| env.at(default));
            let mut node = match (&param.kind, args.given(position), default) {
                (ParamKind::Plain, Some(argument), Some(_))
                    if args.written_order.is_empty() && self.is_stray_place(param, argument) =>
                {
                    let follows_string = header.params[..position].last().is_some_and(|it| it.ty == Type::STRING);
                    let error = CallError::StrayPlace { parameter: param.name.name, follows_string };
                    self.fail(self.argument_span(argument), error)
                }
                (ParamKind::Plain | ParamKind::NoEscape, Some(argument), _) => {
                    self.pass_to(param, argument, position == 0 && args.has_receiver)
                }
                (ParamKind::Plain | ParamKind::NoEscape, None, Some(default)) => {
                    self.default_argument(at, param, &default, &earlier)
                }
                (ParamKind::Slice, None, Some(default)) if args.spread.is_none() => {
                    self.default_argument(at, param, &default, &earlier)
                }
                (ParamKind::Slice, ..) => self.gather(at, param, rest, args.spread),
                (ParamKind::Comptime, ..) | (ParamKind::Plain | ParamKind::NoEscape, None, None) => continue,
                (ParamKind::Pack(_) | ParamKind::CVarargs, ..) => {
                    nodes.extend(self.one_by_one(param, rest, args.spread));
                    continue;
                }
            };
            if param.kind == ParamKind::Plain
                && defaults.is_some_and(|env| is_used_by_default(header, position, env, args))
            {
                let (kept, id) = self.kept_for_defaults(at, param, node);
                earlier.push((param.name, id));
                node = kept;
            }
            nodes.push(self.in_its_turn(node, param.name.name, position, args));
        }
        nodes
    }

    /// The arguments of a pack or of C's `...`, each of which is passed by itself.
    fn one_by_one(&mut self, param: &Parameter, rest: &[Argument], spread: Option<ExprId>) -> Vec<ExprId> {
        if let ParamKind::Pack(elements) = &param.kind {
            let passed = rest.iter().zip(elements).filter_map(|(&argument, ty)| Some((argument, (*ty)?)));
            return passed.map(|(argument, ty)| self.pass(argument, ty, param.name.span, false)).collect();
        }
        let mut nodes: Vec<_> = rest.iter().map(|&argument| self.c_vararg(param, argument)).collect();
        nodes.extend(spread.map(|slice| self.fail(self.span(slice), Misplaced::SpreadIntoC)));
        nodes
    }

    /// An argument in the place of C's `...`. `expand-c-calls` promotes it.
    fn c_vararg(&mut self, param: &Parameter, argument: Argument) -> ExprId {
        let node = match self.types().element(param.ty) {
            Some(element) if element != Type::ANY => self.pass(argument, element, param.name.span, false),
            _ => self.untyped_c_vararg(argument),
        };
        match self.types().class(self.types().as_in_c(self.ty(node))) {
            Class::Memory | Class::Nothing if !self.is_poison(node) => {
                self.fail(self.span(node), CallError::BadVararg(self.ty(node)))
            }
            _ => node,
        }
    }

    /// In C a literal is an `int` if it fits. On a 64-bit target an `s64` serves for that, and for a `long` too.
    fn untyped_c_vararg(&mut self, argument: Argument) -> ExprId {
        let int = (self.types().pointer_size == 4).then_some(Type::S32);
        let hint = match argument {
            Argument::Source(source) if self.env.needs_context(source) => Some(Type::S64),
            Argument::Source(source) if matches!(self.source(source), Form::If { .. }) => int,
            _ => None,
        };
        let node = self.argument_value(argument, hint.map_or(Want::Any, Want::Hint));
        let node = self.as_operand(node);
        let node = match self.ty(node) {
            Type::FLOAT_LITERAL => self.lean_towards(node, Some(Type::F64)),
            Type::INT_LITERAL => self.lean_towards(node, int),
            _ => node,
        };
        self.settle(node, Reason::None)
    }

    pub fn pass_to(&mut self, param: &Parameter, argument: Argument, is_receiver: bool) -> ExprId {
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
            Some(slice) => self.fail(self.span(slice), Misplaced::SpreadBesideArguments),
            None if rest.is_empty() => self.constant(at, param.ty, Const::ZERO),
            None => {
                let nodes: Vec<_> =
                    rest.iter().map(|&argument| self.pass(argument, element, param.name.span, false)).collect();
                let ty = self.types_mut().intern(TypeKind::Array(nodes.len() as u64, element));
                let elements = self.list(&nodes);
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
}
