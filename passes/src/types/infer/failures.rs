//! `try`, `catch`, `or` and `raise`, and the flow of tags from one error set to another.

use super::arguments::Argument;
use super::convert::is_pointer;
use super::{DraftKind, Infer, Reason, SourceId, Want};
use crate::queries::Entity;
use crate::suggest;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Bytes, Code, Const, Diagnostic, Ident, Known, LocalKind, Name, Role, Span, Type, TypeKind};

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
    pub(super) fn unmarked(&mut self, node: ExprId) -> ExprId {
        match self.kind(node) {
            TypeKind::Failable { value, .. } => self.add(self.span(node), value, Expr::Unmarked { value: node }),
            _ => node,
        }
    }

    /// Like `unmarked`, except that a `-> !` call gives its error where one is wanted.
    pub(super) fn unfailing(&mut self, node: ExprId, wanted: Type) -> ExprId {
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

    pub(super) fn fresh_set(&mut self) -> Type {
        self.types_mut().inferred_set(Name::new("error"), Span::NONE)
    }

    /// An error that is only to be shown, under the one type that all inferred sets share for that.
    pub(super) fn of_no_particular_set(&mut self, node: ExprId) -> ExprId {
        let is_inferred = self.kind(node) == TypeKind::ErrorSet && self.types().tags(self.ty(node)).is_none();
        if is_inferred && self.ty(node) != Type::ANY_TAG {
            self.converted(sx_ir::Conversion::Same, node, Type::ANY_TAG)
        } else {
            node
        }
    }

    /// `None` for a literal tag that the named set lacks. Anything else is checked once the sets have converged.
    pub(super) fn widen_to_set(&mut self, node: ExprId, set: Type) -> Option<ExprId> {
        let at = self.span(node);
        match (self.known(node), self.types().tags(set)) {
            (Some(value), Some(tags)) if let Known::Tag(tag) = value.known() => {
                tags.contains(tag).then(|| self.constant(at, set, value))
            }
            _ => Some(self.add(at, set, Expr::ErrorFlow { value: node, source: self.ty(node), target: set })),
        }
    }

    pub(super) fn not_in_set(&self, at: Span, tag: Name, set: Type, tags: Vec<Name>) -> Diagnostic {
        let declared = self.types().declaration(set).map_or(Span::NONE, |declaration| declaration.span);
        let diagnostic = Diagnostic::new(
            Code::TagNotInSet,
            at,
            format!("`error.{tag}` is not in the set `{}`", self.type_name(set)),
        );
        let is_spelled_here = self.text(at).ends_with(tag.as_str());
        let name = Ident { name: tag, span: Span { start: at.end.saturating_sub(tag.as_str().len() as u32), ..at } };
        suggest::respell(
            diagnostic.related(declared, "the set is declared here"),
            name,
            tags.into_iter().filter(|_| is_spelled_here),
        )
    }

    pub(super) fn no_error_channel(&mut self, at: Span, what: &str) {
        let success = self.draft.result.map(|result| self.types().success(result));
        let declared = match success.filter(|&success| success != Type::VOID) {
            Some(success) => {
                format!("-> ({}, !)", self.type_name(success).trim_start_matches('(').trim_end_matches(')'))
            }
            None => "-> !".into(),
        };
        let (who, hint) = match self.draft.kind {
            DraftKind::Lambda => {
                ("this lambda", format!("a lambda's error channel is never inferred: declare it with `{declared}`"))
            }
            DraftKind::Function => (
                "this function",
                format!("declare it with `{declared}`, or handle the error here with `catch` or `or`"),
            ),
            DraftKind::CompileTime => ("code outside a function", "handle the error here with `catch` or `or`".into()),
        };
        let diagnostic = Diagnostic::new(Code::NoErrorChannel, at, format!("{what}, but {who} cannot fail")).hint(hint);
        self.report(diagnostic.related(self.draft.result_span, "there is no `!` in this signature"));
    }

    pub(super) fn raise(&mut self, at: Span, error: SourceId) -> ExprId {
        let Some(set) = self.draft.error_set else {
            self.no_error_channel(at, "`raise` ends its function with an error");
            return self.add(at, Type::NEVER, Expr::Trap { message: Bytes::new("") });
        };
        let error = self.check(error, set, Reason::None);
        self.add(at, Type::NEVER, Expr::Raise { error })
    }

    /// The operand of `try` or `catch`, which must be able to fail.
    fn failable(&mut self, node: ExprId, keyword: &str) -> Option<(Type, Type)> {
        let found = self.types().failable(self.ty(node));
        if found.is_none() && !self.is_poison(node) {
            let title =
                format!("`{keyword}` needs a call that can fail, and this is `{}`", self.type_name(self.ty(node)));
            if let Some(call) = self.unmarked_base(node).filter(|_| keyword == "try") {
                let (at, text) = (self.span(node), self.text(self.span(call)));
                let diagnostic =
                    Diagnostic::new(Code::NotFailable, at, title).related(self.span(call), "only this can fail");
                self.report(
                    diagnostic
                        .hint(format!("`try` applies to all that follows it, so write `(try {text})` before the rest")),
                );
                return None;
            }
            let is_optional = self.types().payload(self.ty(node)).is_some();
            let hint = if is_optional {
                "an optional is opened with `??` or `!`".into()
            } else {
                format!("remove the `{keyword}`")
            };
            self.report(Diagnostic::new(Code::NotFailable, self.span(node), title).hint(hint));
        }
        found
    }

    /// The failable that a chain of fields, indexes and methods starts with.
    fn unmarked_base(&self, node: ExprId) -> Option<ExprId> {
        let mut found = matches!(self.form(node), Expr::Unmarked { .. }).then_some(node);
        self.draft.tree.for_each_in_expr(node, &mut |child| {
            if found.is_none() && self.span(child).start == self.span(node).start {
                found = self.unmarked_base(child);
            }
        });
        found
    }

    pub(super) fn try_expr(&mut self, at: Span, value: SourceId, want: Want) -> ExprId {
        let value = self.attempt(value, self.hint(want), false).node;
        let value = self.failing_as_promised(value);
        let Some((success, _)) = self.failable(value, "try") else { return self.poison(at) };
        let node = self.add(at, success, Expr::Try { value, is_traced: true });
        self.decide_tries(vec![node]);
        node
    }

    /// Sends the errors of these `try`s out of the function, unless an `or` around them may yet claim them.
    fn decide_tries(&mut self, tries: Vec<ExprId>) {
        if let Some(undecided) = &mut self.draft.undecided_tries {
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
    pub(super) fn propagating(&mut self, at: Span, value: ExprId, is_traced: bool) -> ExprId {
        let Some((success, source)) = self.types().failable(self.ty(value)) else { return value };
        match self.draft.error_set {
            Some(target) => {
                let value = self.add(at, self.ty(value), Expr::ErrorFlow { value, source, target });
                self.add(at, success, Expr::Try { value, is_traced })
            }
            None if self.draft.kind == DraftKind::CompileTime => {
                let error = self.temporary(at, source);
                let (tag, site) =
                    (self.read(at, error), Bytes::new(self.compiler.context.program.sources.describe(at)));
                let args = [self.error_name(at, Argument::Node(tag)), self.string(at, site)];
                let stop = self.call_role(at, Role::Unhandled, &args);
                let handler = self.coerce(stop, success, Reason::None);
                self.add(at, success, Expr::Catch { value, binding: Some(Binding(error)), handler })
            }
            None => {
                self.no_error_channel(at, "`try` passes an error on to the caller");
                self.add(at, success, Expr::Try { value, is_traced })
            }
        }
    }

    /// A failable that the function returns passes its error on.
    pub(super) fn forwarded(&mut self, node: ExprId) -> ExprId {
        let own =
            self.draft.result.filter(|_| self.draft.error_set.is_some()).map(|result| self.types().success(result));
        match (self.types().failable(self.ty(node)), own) {
            (Some((value, _)), Some(own)) if own != Type::VOID || value == Type::VOID => {
                self.propagating(self.span(node), node, false)
            }
            _ => node,
        }
    }

    fn attempt(&mut self, source: SourceId, hint: Option<Type>, in_condition: bool) -> Attempt {
        let at = self.source_span(source);
        match self.source(source) {
            Form::Or { left, right } => self.or(at, left, right, OrUse::Attempt { in_condition }),
            Form::Try { value } => {
                let node = self.attempt(value, hint, false).node;
                let node = self.failing_as_promised(node);
                Attempt {
                    node: if self.failable(node, "try").is_some() { node } else { self.poison(at) },
                    marker: Some(at),
                }
            }
            _ => Attempt { node: self.expr(source, hint.map_or(Want::Any, Want::Hint)), marker: None },
        }
    }

    /// The left operand tells a fallback from a logical `or`, and from `??`.
    pub(super) fn or(&mut self, at: Span, left: SourceId, right: SourceId, usage: OrUse) -> Attempt {
        let in_condition = matches!(usage, OrUse::Condition | OrUse::Attempt { in_condition: true });
        let outer = self.draft.undecided_tries.replace(Vec::new());
        let first = self.attempt(left, None, in_condition);
        let has_plain_or = in_condition || matches!(self.kind(first.node), TypeKind::Bool | TypeKind::Optional(_));
        let node = if has_plain_or { first.node } else { self.failing_as_promised(first.node) };
        let first = Attempt { node: self.beside_fallback(node, right), ..first };
        let tries = std::mem::replace(&mut self.draft.undecided_tries, outer).unwrap_or_default();
        let Some((success, _)) = self.types().failable(self.ty(first.node)) else {
            self.decide_tries(tries);
            let left = self.as_operand(first.node);
            let node = if self.is_poison(left) {
                self.attempt(right, Some(Type::ERROR), in_condition);
                left
            } else if !in_condition && self.types().payload(self.ty(self.unnarrowed(left))).is_some() {
                self.coalesce_with(at, left, right, None)
            } else {
                let left = self.truth(left);
                self.short_circuit(at, false, left, right)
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
        let last = self.perhaps(|this| match usage {
            OrUse::Attempt { .. } => this.attempt(right, Some(success), false),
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
            Some((value, _)) => {
                let title = format!(
                    "the operands of this `or` chain give `{}` and `{}`",
                    self.type_name(success),
                    self.type_name(value)
                );
                self.fail(Diagnostic::new(Code::TypeMismatch, at, title).related(first, "the chain starts here"))
            }
            None if success == Type::VOID && !matches!(ty, Type::VOID | Type::NEVER | Type::ERROR) => {
                let diagnostic = Diagnostic::new(
                    Code::BadHandler,
                    at,
                    "the call before `or` gives no value, so it takes no value to fall back on",
                );
                self.fail(diagnostic.related(first, "this returns only `!`").hint("ignore its error with `catch {}`"))
            }
            None => self.coerce(node, success, Reason::Handler(first)),
        }
    }

    pub(super) fn catch(
        &mut self,
        at: Span,
        value: SourceId,
        binding: Option<Ident>,
        handler: SourceId,
        want: Want,
    ) -> ExprId {
        let value = self.attempt(value, self.hint(want), false).node;
        let value = self.failing_as_promised(value);
        let value = self.beside_fallback(value, handler);
        let Some((success, set)) = self.failable(value, "catch") else {
            return self.scoped(|this| {
                binding.into_iter().for_each(|name| this.compiler.bind(this.env.scope, name, Entity::ERROR));
                this.give_up(at, [handler])
            });
        };
        let (binding, handler) = self.scoped(|this| {
            let binding = binding.map(|name| Binding(this.declare(name, set, LocalKind::Variable).1));
            let is_unused = success == Type::VOID || want == Want::Nothing;
            let want = if is_unused { Want::Nothing } else { Want::Type(success, Reason::Handler(this.span(value))) };
            (binding, this.perhaps(|this| this.branch(handler, want)))
        });
        let handler = if self.ty(handler) == Type::VOID && success != Type::VOID {
            let unused = self.constant(at, success, Const::UNDEFINED);
            self.after(&[handler], unused)
        } else {
            self.coerce(handler, success, Reason::None)
        };
        self.add(at, success, Expr::Catch { value, binding, handler })
    }

    /// The failable with its value as an optional, if it has one that cannot be null already.
    pub(super) fn with_optional_value(&mut self, node: ExprId) -> ExprId {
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
        let last = |&source: &SourceId| {
            if let Form::Block { statements } = self.source(source) {
                self.env.tree[statements].last().copied()
            } else {
                None
            }
        };
        let is_null = !self.may_leave(fallback)
            && std::iter::successors(Some(fallback), last).any(|source| matches!(self.source(source), Form::Null));
        if is_null
            && !is_pointer(self.types(), self.types().success(self.ty(failable)))
            && self.types().success(self.ty(failable)) != Type::ANY
        {
            self.with_optional_value(failable)
        } else {
            failable
        }
    }
}
