//! The stack of functions under construction, and the reporting of their errors.

use super::Want;
use crate::index::{Event, Receiver};
use crate::queries::{Env, Parameter, Reported, SourceId, TypeFilter, VariableId};
use crate::types::diagnose::TypeError;
use crate::types::draft::{Draft, DraftKind, Drafting};
use crate::types::infer::Infer;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::languages::{collected, instantiated};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Ident, Instance, Label, Name, Span, Type, Types};

/// What inference keeps track of within one draft.
#[derive(Default)]
pub struct Flow {
    /// The function and its parameters, while its signature waits for the body to give the result.
    pub awaiting_result: Option<(Instance, Vec<Parameter>)>,
    /// The loops and matches that a jump may leave, innermost last.
    pub jump_targets: Vec<JumpTarget>,
    /// While inside the left side of an `or`: the `try`s whose target depends on what that `or` turns out to be.
    pub undecided_tries: Option<Vec<ExprId>>,
    /// The arms of matches on a `Type` that inference is in, each with its subject if that is a variable.
    pub type_arms: Vec<(Option<VariableId>, TypeFilter)>,
    /// The latest variable to be assigned whole, and where it stands there.
    pub assigned: Option<(Span, VariableId)>,
    /// The middle operands of comparison chains.
    pub kept: Vec<(Span, ExprId)>,
    /// The latest local to be declared, and the place of its value.
    pub initialized: Option<(Span, Ident)>,
    /// The fields whose defaults are being made, outermost first.
    pub defaulted_fields: Vec<Name>,
    /// The defaults being filled in, which must not lead back to themselves.
    pub open_defaults: Vec<Span>,
    /// The elements of tuple literals that were untyped literals, each with the node that it was then.
    pub literal_elements: FxHashMap<ExprId, ExprId>,
    /// The other integer constants that have been unpacked from a tuple before a dot, which may count as literals.
    pub unpacked_constants: Vec<ExprId>,
}

pub struct JumpTarget {
    pub exit: Label,
    /// `None` for a match.
    pub next: Option<Label>,
    pub name: Option<Ident>,
    /// The first `break` that leaves it.
    pub left_at: Option<Span>,
    pub is_continued: bool,
}

impl Drafting for Infer<'_, '_> {
    fn draft(&self) -> &Draft {
        &self.draft
    }

    fn draft_mut(&mut self) -> &mut Draft {
        &mut self.draft
    }

    fn types(&self) -> &Types {
        self.queries.types()
    }

    fn types_mut(&mut self) -> &mut Types {
        self.queries.types_mut()
    }

    fn complete(&mut self, ty: Type) -> bool {
        self.queries.complete(ty)
    }
}

impl Infer<'_, '_> {
    /// Starts a new function, setting the current one aside.
    pub fn begin(&mut self, kind: DraftKind) {
        let inner = Draft::new(self.queries.next_draft(), kind, self.draft.name);
        self.outer.push((std::mem::replace(&mut self.draft, inner), std::mem::take(&mut self.flow)));
    }

    pub fn end(&mut self) -> Draft {
        let (outer, flow) = self.outer.pop().expect("every `end` follows a `begin`");
        let inner = std::mem::replace(&mut self.draft, outer);
        self.flow = flow;
        self.draft.has_errors |= inner.has_errors;
        inner
    }

    /// Ends the current draft as the body of `instance`, and sends it through the checks.
    pub fn seal(
        &mut self,
        instance: Instance,
        mut root: ExprId,
        is_shown: bool,
    ) -> (Option<Rc<collected::Tree>>, Draft) {
        let mut orphans = std::mem::take(&mut self.draft.orphans);
        if self.draft.has_errors && !orphans.is_empty() {
            orphans.push(root);
            root = self.block_of(self.span(root), Type::NEVER, &orphans, None);
        }
        let mut draft = self.end();
        (draft.tree.root, draft.tree.tables.instance) = (root, instance);
        draft.tree.tables.result = draft.result.unwrap_or(Type::VOID);
        if !draft.has_errors {
            // An error that was taken back leaves no gap.
            draft.tree.tables.gaps.clear();
        }
        let checked = self.queries.accept_body(&draft.tree, draft.has_errors, is_shown);
        self.draft.has_errors |= checked.is_none();
        (checked, draft)
    }

    pub fn in_env<T>(&mut self, env: Env, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.env, env);
        let result = inside(self);
        self.env = outer;
        result
    }

    pub fn source(&self, node: SourceId) -> Form {
        self.env.tree[node]
    }

    pub fn source_span(&self, node: SourceId) -> Span {
        self.env.tree.at(node)
    }

    pub fn source_list<T: Copy>(&self, list: List<T>) -> Scratch<T>
    where
        instantiated::Tree: std::ops::Index<List<T>, Output = [T]>,
    {
        Scratch::from_slice(&self.env.tree[list])
    }

    pub fn report(&mut self, at: Span, error: impl Into<TypeError>) -> Reported {
        let reported = self.queries.report(self.env.scope, at, error.into(), &self.draft.tree);
        if reported.is_error {
            self.leave_gap(reported.span);
        }
        reported
    }

    /// Reports the error, and gives the node that stands for the faulty expression.
    pub fn fail(&mut self, at: Span, error: impl Into<TypeError>) -> ExprId {
        let reported = self.report(at, error);
        self.poison(reported.span)
    }

    /// `fail` for something that `ty` lacks. That is not reported if it may follow from an error in the type.
    pub fn fail_for_lack(&mut self, at: Span, ty: Type, error: impl Into<TypeError>) -> ExprId {
        if self.queries.is_incomplete(ty) { self.poison(at) } else { self.fail(at, error) }
    }

    /// Stands for a faulty expression, once the errors that its `operands` have by themselves are found too.
    pub fn give_up(&mut self, at: Span, operands: impl IntoIterator<Item = SourceId>) -> ExprId {
        for operand in operands {
            self.conditionally(|this| this.expr(operand, Want::Hint(Type::ERROR)));
        }
        self.poison(at)
    }

    pub fn record_member(&mut self, receiver: Receiver, name: Ident) {
        self.queries.tell_index(self.env.scope, Event::Member { receiver, name });
    }
}
