//! `try`, `catch`, `or` and `raise`, and the flow of tags from one error set to another.

use crate::queries::SourceId;
use crate::types::diagnose::{FailureError, Marker, Raiser, Reason};
use crate::types::draft::{Draft, DraftKind, Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::calls::Argument;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Const, Conversion, Ident, Known, LocalKind, Name, Role, Span, Type, TypeKind};

/// Where an `or` stands.
#[derive(Clone, Copy, PartialEq)]
pub enum OrUse {
    Value,
    /// There, an optional operand is tested and not unwrapped.
    Condition,
    /// Under `catch`, or left of another `or`: the failure of its last operand is handled there.
    Attempt {
        in_condition: bool,
    },
}

/// An operand whose failure, if it can fail, is for its parent to handle.
pub struct Attempt {
    pub node: ExprId,
    /// The `try` that was written on it.
    marker: Option<Span>,
}

impl Infer<'_, '_> {
    /// The value of a failable that nothing handles, for `check-error-paths` to report. Anything else is unchanged.
    pub fn unmarked(&mut self, node: ExprId) -> ExprId {
        match self.kind(node) {
            TypeKind::Failable { value, .. } => self.add(self.span(node), value, Expr::Unmarked { value: node }),
            _ => node,
        }
    }

    /// Like `unmarked`, except that a `-> !` call gives its error where one is wanted.
    pub fn unfailing(&mut self, node: ExprId, wanted: Type) -> ExprId {
        match self.types().failable(self.ty(node)) {
            Some((Type::VOID, set)) if self.types().kind(wanted) == TypeKind::ErrorSet => {
                let (at, error) = (self.span(node), self.temporary(self.span(node), set));
                let unpack = self.add(
                    at,
                    Type::VOID,
                    Expr::Unpack { values: Default::default(), error: Binding(error), value: node },
                );
                let error = self.read(at, error);
                self.after(&[unpack], error)
            }
            _ => self.unmarked(node),
        }
    }

    pub fn fresh_set(&mut self) -> Type {
        self.types_mut().inferred_set(Name::new("error"), Span::NONE)
    }

    /// An error that is only to be shown, under the one type that all inferred sets share for that.
    pub fn of_no_particular_set(&mut self, node: ExprId) -> ExprId {
        if self.types().is_inferred_set(self.ty(node)) && self.ty(node) != Type::ANY_TAG {
            self.converted(Conversion::Same, node, Type::ANY_TAG)
        } else {
            node
        }
    }

    /// `None` for a literal tag that the named set lacks. Anything else is checked once the sets have converged.
    pub fn widen_to_set(&mut self, node: ExprId, set: Type) -> Option<ExprId> {
        let at = self.span(node);
        match (self.known(node), self.types().tags(set)) {
            (Some(value), Some(tags)) if let Known::Tag(tag) = value.known() => {
                tags.contains(tag).then(|| self.constant(at, set, value))
            }
            _ => Some(self.add(at, set, Expr::ErrorFlow { value: node, source: self.ty(node), target: set })),
        }
    }

    pub fn no_error_channel(&mut self, at: Span, raiser: Raiser) {
        let Draft { kind, result, result_span: signature, .. } = self.draft;
        self.report(at, FailureError::NoChannel { raiser, kind, result, signature });
    }

    pub fn raise(&mut self, at: Span, error: SourceId) -> ExprId {
        let Some(set) = self.draft.error_set else {
            self.no_error_channel(at, Raiser::Raise);
            return self.trap(at, "");
        };
        let error = self.check(error, set, Reason::None);
        self.add(at, Type::NEVER, Expr::Raise { error })
    }

    /// The operand of `try` or `catch`, which must be able to fail.
    fn failable(&mut self, operand: ExprId, marker: Marker) -> Option<(Type, Type)> {
        let found = self.types().failable(self.ty(operand));
        if found.is_none() && !self.is_poison(operand) {
            self.report(self.span(operand), FailureError::CannotFail { marker, operand });
        }
        found
    }

    pub fn try_expr(&mut self, at: Span, value: SourceId, want: Want) -> ExprId {
        let value = self.attempt(value, self.as_hint(want), false).node;
        let value = self.failing_as_promised(value);
        let Some((success, _)) = self.failable(value, Marker::Try) else { return self.poison(at) };
        let node = self.add(at, success, Expr::Try { value, is_traced: true });
        self.decide_tries(vec![node]);
        node
    }

    /// Sends the errors of these `try`s out of the function, unless an `or` around them may yet claim them.
    fn decide_tries(&mut self, tries: Vec<ExprId>) {
        if let Some(undecided) = &mut self.flow.undecided_tries {
            return undecided.extend(tries);
        }
        for node in tries {
            if let Expr::Try { value, is_traced } = self.form(node) {
                let decided = self.propagating(self.span(node), value, is_traced);
                self.draft.tree[node] = self.form(decided);
            }
        }
    }

    /// The value of a failable whose error leaves the function.
    pub fn propagating(&mut self, at: Span, value: ExprId, is_traced: bool) -> ExprId {
        let Some((success, source)) = self.types().failable(self.ty(value)) else { return value };
        match self.draft.error_set {
            Some(target) => {
                let value = self.add(at, self.ty(value), Expr::ErrorFlow { value, source, target });
                self.add(at, success, Expr::Try { value, is_traced })
            }
            None if self.draft.kind == DraftKind::CompileTime => {
                let error = self.temporary(at, source);
                let (tag, site) = (self.read(at, error), self.queries.place_of(at));
                let args = [self.error_name(at, Argument::Node(tag)), self.string(at, site)];
                let stop = self.call_role(at, Role::Unhandled, &args);
                let handler = self.coerce(stop, success, Reason::None);
                self.add(at, success, Expr::Catch { value, binding: Some(Binding(error)), handler })
            }
            None => {
                self.no_error_channel(at, Raiser::Try);
                self.add(at, success, Expr::Try { value, is_traced })
            }
        }
    }

    /// A failable that the function returns passes its error on.
    pub fn forwarded(&mut self, node: ExprId) -> ExprId {
        if self.draft.error_set.is_none() {
            return node;
        }
        let own = self.draft.result.map(|result| self.types().success(result));
        match (self.types().failable(self.ty(node)), own) {
            (Some((value, _)), Some(own)) if own != Type::VOID || value == Type::VOID => {
                self.propagating(self.span(node), node, false)
            }
            _ => node,
        }
    }

    fn attempt(&mut self, source: SourceId, hint: Want, in_condition: bool) -> Attempt {
        let at = self.source_span(source);
        match self.source(source) {
            Form::Or { left, right } => self.or(at, left, right, OrUse::Attempt { in_condition }),
            Form::Try { value } => {
                let node = self.attempt(value, hint, false).node;
                let node = self.failing_as_promised(node);
                Attempt {
                    node: if self.failable(node, Marker::Try).is_some() { node } else { self.poison(at) },
                    marker: Some(at),
                }
            }
            _ => Attempt { node: self.expr(source, hint), marker: None },
        }
    }

    /// The left operand tells a fallback from a logical `or`, and from `??`.
    pub fn or(&mut self, at: Span, left: SourceId, right: SourceId, usage: OrUse) -> Attempt {
        let in_condition = matches!(usage, OrUse::Condition | OrUse::Attempt { in_condition: true });
        let outer = self.flow.undecided_tries.replace(Vec::new());
        let first = self.attempt(left, Want::Any, in_condition);
        let has_plain_or = in_condition || matches!(self.kind(first.node), TypeKind::Bool | TypeKind::Optional(_));
        let node = if has_plain_or { first.node } else { self.failing_as_promised(first.node) };
        let first = Attempt { node: self.beside_fallback(node, right), ..first };
        let tries = std::mem::replace(&mut self.flow.undecided_tries, outer).unwrap_or_default();
        let Some((success, _)) = self.types().failable(self.ty(first.node)) else {
            self.decide_tries(tries);
            let left = self.as_operand(first.node);
            let node = if self.is_poison(left) {
                self.attempt(right, Want::Hint(Type::ERROR), in_condition);
                left
            } else if !in_condition && self.types().payload(self.ty(self.as_tested(left))).is_some() {
                self.coalesce_with(at, left, right, None)
            } else {
                let left = self.truth(left);
                self.disjunction(at, left, right)
            };
            return Attempt { node, marker: None };
        };
        let label = self.new_label();
        for node in tries {
            if let Expr::Try { value, .. } = self.form(node) {
                self.draft.tree[node] = Expr::TryNext { value, label };
            }
        }
        let value = first
            .marker
            .map_or(first.node, |marker| self.add(marker, success, Expr::TryNext { value: first.node, label }));
        let last = self.conditionally(|this| match usage {
            OrUse::Attempt { .. } => this.attempt(right, Want::Hint(success), false),
            OrUse::Value | OrUse::Condition => Attempt { node: this.expr(right, Want::Hint(success)), marker: None },
        });
        let otherwise = self.fallback_operand(last.node, success, self.span(first.node));
        Attempt {
            node: self.add(at, self.ty(otherwise), Expr::Fallback { label, value, otherwise }),
            marker: last.marker,
        }
    }

    fn fallback_operand(&mut self, node: ExprId, success: Type, first: Span) -> ExprId {
        let (at, ty) = (self.span(node), self.ty(node));
        match self.types().failable(ty) {
            Some((value, _)) if value == success => node,
            Some((value, set)) if self.types().are_alike(value, success) => {
                let renamed = self.types_mut().intern(TypeKind::Failable { value: success, set });
                self.converted(Conversion::Same, node, renamed)
            }
            Some((other, _)) => self.fail(at, FailureError::UnevenChain { first, success, other }),
            None if success == Type::VOID && !matches!(ty, Type::VOID | Type::NEVER | Type::ERROR) => {
                self.fail(at, FailureError::FallbackForNothing { first })
            }
            None => self.coerce(node, success, Reason::Handler(first)),
        }
    }

    pub fn catch(
        &mut self,
        at: Span,
        value: SourceId,
        binding: Option<Ident>,
        handler: SourceId,
        want: Want,
    ) -> ExprId {
        let value = self.attempt(value, self.as_hint(want), false).node;
        let value = self.failing_as_promised(value);
        let value = self.beside_fallback(value, handler);
        let Some((success, set)) = self.failable(value, Marker::Catch) else {
            return self.scoped(|this| {
                if let Some(name) = binding {
                    this.declare_faulty(name);
                }
                this.give_up(at, [handler])
            });
        };
        let (binding, handler) = self.scoped(|this| {
            let binding = binding.map(|name| Binding(this.declare(name, set, LocalKind::Variable).1));
            (binding, this.conditionally(|this| this.handler(handler, success, this.span(value), want)))
        });
        let handler = if self.ty(handler) == Type::VOID && success != Type::VOID {
            let unused = self.constant(at, success, Const::UNDEFINED);
            self.after(&[handler], unused)
        } else {
            self.coerce(handler, success, Reason::None)
        };
        self.add(at, success, Expr::Catch { value, binding, handler })
    }

    /// The handler of the call at `call`, where `want` is what is wanted of the whole `catch`.
    fn handler(&mut self, source: SourceId, success: Type, call: Span, want: Want) -> ExprId {
        let returns_nothing = self.draft.result.is_some_and(|result| self.types().success(result) == Type::VOID);
        match want {
            _ if success == Type::VOID || want == Want::Nothing => self.branch(source, Want::Nothing),
            // The last statement of such a function may give a value, but need not.
            Want::Result if returns_nothing => {
                let node = self.branch(source, Want::Hint(success));
                self.discard(node)
            }
            _ => self.branch(source, Want::Type(success, Reason::Handler(call))),
        }
    }

    /// The failable with its value as an optional, if it has one that cannot be null already.
    pub fn with_optional_value(&mut self, node: ExprId) -> ExprId {
        let Some((success, set)) = self.types().failable(self.ty(node)) else { return node };
        if success == Type::VOID || self.types().payload(success).is_some() {
            return node;
        }
        let (at, mut setup, value) = (self.span(node), Vec::new(), self.types_mut().optional(success));
        let outcome = self.share(node, &mut setup);
        let (payload, tag) = (self.part(at, outcome, 0), self.part(at, outcome, 1));
        let (present, ty) =
            (self.add(at, value, Expr::Wrap { payload }), self.types_mut().intern(TypeKind::Failable { value, set }));
        let outcome = self.record(at, ty, [(0, present), (1, tag)]);
        self.after(&setup, outcome)
    }

    /// `f() or null` and `f() catch e null` turn a failure into an absent value.
    fn beside_fallback(&mut self, failable: ExprId, fallback: SourceId) -> ExprId {
        let success = self.types().success(self.ty(failable));
        let takes_null = self.types().is_pointer(success) || success == Type::ANY;
        let is_null = self.env.ends_in_null(fallback) && !self.env.may_leave(fallback);
        if is_null && !takes_null { self.with_optional_value(failable) } else { failable }
    }
}
