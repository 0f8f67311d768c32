//! Values that are wanted while compiling: constants, `#run` and `#insert`.
//!
//! Such an expression is inferred as a function of its own. If it folds to a constant, that is all. Otherwise the
//! function goes through the rest of the pipeline, and the interpreter runs it.

use super::statements::Sequence;
use super::{DraftKind, Infer, Reason, SourceId, Want};
use crate::interpreter::{Failure, Purpose};
use crate::names::resolve::Part;
use crate::observer::Unit;
use crate::queries::{Variable, VariableId};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Const, Diagnostic, Instance, Name, Origin, Span, Type};

const DEEPEST_INSERT: usize = 64;

#[derive(Clone, Copy)]
pub enum Evaluated {
    Known(Const, Type),
    /// With the function that gives the value, unless it needs a variable of the code around it.
    AtRunTime(Option<Instance>, Type),
    /// An error has been reported.
    Failed,
}

impl Evaluated {
    pub fn ty(self) -> Type {
        match self {
            Self::Known(_, ty) | Self::AtRunTime(_, ty) => ty,
            Self::Failed => Type::ERROR,
        }
    }
}

/// Where an expression reads a run-time variable.
type RuntimeRead = (Span, VariableId);

impl Infer<'_, '_> {
    /// Infers an expression apart from the current function, and runs nothing yet.
    fn isolated(&mut self, at: Span, infer: impl FnOnce(&mut Self) -> ExprId) -> (Evaluated, Option<RuntimeRead>) {
        self.begin(DraftKind::CompileTime);
        let node = self.perhaps(infer);
        let node = self.unmarked(node);
        let (ty, read) = (self.ty(node), self.draft.runtime_read);
        let outcome = match self.form(node) {
            _ if ty == Type::ERROR => Evaluated::Failed,
            Expr::Constant { value } if self.draft.result.is_none() => Evaluated::Known(value, ty),
            _ if self.draft.has_errors => Evaluated::Failed,
            _ if read.is_some() => Evaluated::AtRunTime(None, ty),
            _ => return (self.thunk(at, node), None),
        };
        self.end();
        (outcome, read)
    }

    /// Ends the current draft as a function that returns `node`.
    fn thunk(&mut self, at: Span, node: ExprId) -> Evaluated {
        let value = self.as_result(node);
        let root = self.returning_at_end(value);
        let result = self.draft.result.unwrap_or(Type::VOID);
        let instance = self.compiler.made_up_instance(Name::new("#run"), at, self.env.scope, &[], result);
        self.seal(instance, root, false).map_or(Evaluated::Failed, |_| Evaluated::AtRunTime(Some(instance), result))
    }

    /// `AtRunTime` comes back only if the purpose allows giving up, or if a run-time variable is read.
    fn attempt_comptime(
        &mut self,
        at: Span,
        purpose: Purpose,
        infer: impl FnOnce(&mut Self) -> ExprId,
    ) -> (Evaluated, Option<RuntimeRead>) {
        let reported = self.compiler.context.diagnostics.len();
        let (evaluated, read) = self.isolated(at, infer);
        if purpose == Purpose::Explicit {
            // What its result points to is baked in.
            let is_baked =
                |found: &mut Diagnostic| found.code == Code::DanglingAddress && at.contains(found.primary.span);
            self.compiler.context.diagnostics.extract_if(reported.., is_baked).for_each(drop);
        }
        let Evaluated::AtRunTime(Some(function), ty) = evaluated else { return (evaluated, read) };
        let outcome = self.compiler.evaluate(function, purpose, at);
        if outcome.is_err() && purpose.may_give_up() {
            return (evaluated, None);
        }
        (self.explain(outcome, at).map_or(Evaluated::Failed, |value| Evaluated::Known(value, ty)), None)
    }

    pub(super) fn comptime(
        &mut self,
        at: Span,
        purpose: Purpose,
        infer: impl FnOnce(&mut Self) -> ExprId,
    ) -> Evaluated {
        self.attempt_comptime(at, purpose, infer).0
    }

    /// Reports why a run that had to succeed did not.
    pub(crate) fn explain(&mut self, outcome: Result<Const, Failure>, at: Span) -> Option<Const> {
        match outcome {
            Ok(value) => return Some(value),
            Err(Failure::Fault(diagnostic)) => self.report(*diagnostic),
            Err(Failure::GaveUp) => {
                self.report(Diagnostic::new(Code::NotConstant, at, "this cannot be worked out while compiling"))
            }
            Err(Failure::NeedsC(call)) => {
                let note = Diagnostic::new(
                    Code::NotEvaluated,
                    at,
                    "this was not evaluated, since checking a program never calls C",
                );
                self.report(note.related(call, "the call into C"));
            }
            Err(Failure::Reported) => {}
        }
        self.leave_gap(at);
        None
    }

    /// `Err` if it reads a run-time variable, and `Ok(None)` after an error. `infer` gets `Want::Any`, and on a second
    /// try `Want::Literals`, if that variable may count as its literal.
    fn known_now(
        &mut self,
        at: Span,
        infer: impl Fn(&mut Self, Want) -> ExprId,
    ) -> Result<Option<(Const, Type)>, RuntimeRead> {
        let infer = |this: &mut Self, want| {
            let node = infer(this, want);
            if this.draft.result.is_none() && !this.diverges(node) {
                return node;
            }
            this.fail(Diagnostic::new(Code::NotConstant, at, "this needs a value while compiling, so it cannot jump"))
        };
        let mut outcome = self.attempt_comptime(at, Purpose::Required, |this| infer(this, Want::Any));
        if let (Evaluated::AtRunTime(..), Some((_, variable))) = outcome
            && self.compiler.items.variables[variable].literal.is_some()
        {
            outcome = self.attempt_comptime(at, Purpose::Required, |this| infer(this, Want::Literals(Type::S64)));
        }
        match outcome {
            (Evaluated::Known(Const::UNDEFINED, _), _) => {
                self.report(Diagnostic::new(
                    Code::NotConstant,
                    at,
                    "this needs a value while compiling, so it cannot be undefined",
                ));
                Ok(None)
            }
            (Evaluated::Known(value, ty), _) => Ok(Some((value, ty))),
            (Evaluated::AtRunTime(..), Some(read)) => Err(read),
            _ => Ok(None),
        }
    }

    /// The value of `what`, which has to be known now.
    pub(super) fn required(
        &mut self,
        at: Span,
        what: &str,
        infer: impl Fn(&mut Self, Want) -> ExprId,
    ) -> Option<(Const, Type)> {
        self.known_now(at, infer).unwrap_or_else(|read| self.not_constant(what, read))
    }

    fn not_constant<T>(&mut self, what: &str, (at, variable): RuntimeRead) -> Option<T> {
        let Variable { name, ty, .. } = self.compiler.items.variables[variable];
        let mut diagnostic = Diagnostic::new(Code::NotConstant, at, format!("{what} must be known while compiling"));
        if self.draft.type_arms.iter().any(|(subject, _)| *subject == Some(variable)) {
            let hint = format!("pass `cast({name}) value` to a generic function, in which its type is known");
            diagnostic = diagnostic.hint(hint);
        } else if ty == Type::TYPE {
            diagnostic = diagnostic.hint(format!("declare it as `{name} :: …`, or as the parameter `${name}: Type`"));
        }
        self.report(
            diagnostic.label(format!("`{name}` has its value only at run time")).related(name.span, "declared here"),
        );
        None
    }

    fn any_integer(&mut self, source: SourceId, want: Want) -> ExprId {
        let node = self.value(source, if self.needs_context(source) { Want::Hint(Type::S64) } else { want });
        if self.ty(node) == Type::INT_LITERAL || self.types().is_int(self.ty(node)) {
            node
        } else {
            self.coerce(node, Type::S64, Reason::None)
        }
    }

    pub(super) fn comptime_int(&mut self, source: SourceId) -> Result<Option<i128>, RuntimeRead> {
        Ok(self
            .known_now(self.source_span(source), |this, want| this.any_integer(source, want))?
            .and_then(|(value, _)| value.as_int()))
    }

    pub(super) fn required_int(&mut self, source: SourceId, what: &str) -> Option<i128> {
        self.required(self.source_span(source), what, |this, want| this.any_integer(source, want))?.0.as_int()
    }

    pub(super) fn required_string(&mut self, source: SourceId, what: &str) -> Option<sx_ir::Bytes> {
        let (value, _) =
            self.required(self.source_span(source), what, |this, _| this.check(source, Type::STRING, Reason::None))?;
        Some(value.as_string().unwrap_or_else(|| sx_ir::Bytes::new("")))
    }

    /// The value of a constant or a global variable.
    pub(crate) fn initializer(&mut self, ty: Option<SourceId>, value: Option<SourceId>, purpose: Purpose) -> Evaluated {
        let Some(at) = value.or(ty).map(|source| self.source_span(source)) else { return Evaluated::Failed };
        let had_errors = std::mem::take(&mut self.draft.has_errors);
        let evaluated = self.comptime(at, purpose, |this| match (ty, value) {
            (None, Some(value)) => this.value(value, Want::Any),
            _ => this.annotated_value(at, ty, value),
        });
        let is_faulty = self.draft.has_errors;
        self.draft.has_errors |= had_errors;
        if is_faulty { Evaluated::Failed } else { evaluated }
    }

    /// The initial value of a global variable that takes its type from it.
    pub(crate) fn unevaluated_initializer(&mut self, value: Option<SourceId>) -> Evaluated {
        let Some(value) = value else { return Evaluated::Failed };
        let own_value = |this: &mut Self| {
            let node = this.expr(value, Want::Any);
            this.own_value(node)
        };
        self.isolated(self.source_span(value), own_value).0
    }

    pub(super) fn run(&mut self, at: Span, source: SourceId, want: Want) -> ExprId {
        let key = (self.env.scope, at);
        if !self.compiler.items.evaluated.contains_key(&key) {
            let want = if want == Want::Nothing { want } else { self.hint(want).map_or(Want::Any, Want::Hint) };
            let outcome = self.attempt_comptime(at, Purpose::Explicit, |this| {
                let node = this.expr(source, want);
                let node = this.propagating(this.span(node), node, true);
                if want == Want::Nothing { this.discard(node) } else { node }
            });
            let result = match outcome {
                (Evaluated::Known(value, ty), _) => Some((value, ty)),
                (_, Some(read)) => {
                    let what =
                        if self.text(at).starts_with("#run") { "what `#run` uses" } else { "the text for `#insert`" };
                    self.not_constant(what, read)
                }
                _ => None,
            };
            self.compiler.items.evaluated.insert(key, result);
        }
        match self.compiler.items.evaluated[&key] {
            Some((_, Type::VOID)) => self.nothing(at),
            Some((value, ty)) => self.constant(at, ty, value),
            None => self.poison(at),
        }
    }

    pub(crate) fn run_for_effect(&mut self, source: SourceId) {
        self.statement(source);
    }

    /// Adds the statements in the string `code` to the block being inferred.
    pub(super) fn insert(&mut self, sequence: &mut Sequence, directive: SourceId, code: SourceId, want: Want) {
        let at = self.source_span(directive);
        if self.is_past_limit {
            return self.leave_gap(at);
        }
        if self.insert_depth >= DEEPEST_INSERT {
            self.is_past_limit = true;
            let title = format!("`#insert`s are nested more than {DEEPEST_INSERT} deep");
            return self.report(Diagnostic::new(Code::Limit, at, title).hint("inserted text may be inserting itself"));
        }
        let Some(text) = self.inserted_text(code) else {
            self.follows_lost_insert = true;
            return self.leave_gap(at);
        };
        let (scope, module) = (self.env.scope, self.compiler.items.scopes[self.env.scope].module);
        let (sources, reported) = (&self.compiler.context.program.sources, self.compiler.context.diagnostics.len());
        let name = match sources.locate(at).map(|location| location.file) {
            Some(file) if matches!(file.origin, Origin::Inserted(_)) => file.name.clone(),
            _ => format!("<inserted at {}>", sources.describe(at)),
        };
        let tree = self.compiler.read_source(name, Origin::Inserted(at), text.as_slice(), module);
        self.draft.has_errors |= self.compiler.context.has_errors_since(reported);
        self.compiler.explain_instance(scope, reported);
        let env = self.compiler.resolve(
            &tree,
            Part { module, nodes: &tree[tree.root], is_inserted: true },
            scope,
            Unit::Aside(Name::new("#insert")),
        );
        let gaps = self.draft.tree.tables.gaps.len();
        self.insert_depth += 1;
        self.in_env(env, |this| this.extend(sequence, &this.source_list(this.env.tree.root), want));
        self.insert_depth -= 1;
        if self.draft.tree.tables.gaps.len() > gaps {
            self.leave_gap(at);
        }
    }

    /// `#insert` runs its operand as `#run` does.
    fn inserted_text(&mut self, code: SourceId) -> Option<sx_ir::Bytes> {
        let node = self.run(self.source_span(code), code, Want::Hint(Type::STRING));
        let node = self.coerce(node, Type::STRING, Reason::None);
        if self.known(node).is_none() && !self.is_poison(node) {
            self.report(Diagnostic::new(Code::NotConstant, self.span(node), "this gives `#insert` no text"));
        }
        Some(self.known(node)?.as_string().unwrap_or_else(|| sx_ir::Bytes::new("")))
    }
}
