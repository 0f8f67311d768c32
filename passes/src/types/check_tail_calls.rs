//! Proves that each `#tail` call can take its caller's place: the signatures agree, and nothing is left to do after it.
//!
//! ```text
//! return #tail odd(n - 1);                    =>    become odd(n - 1)
//! defer close(f); return #tail odd(n - 1);    =>    error: this cannot be a tail call
//! ```
//!
//! That no argument points into the caller's frame is for `check-mutability`, which knows what pointers refer to.

use crate::Context;
use crate::machine::lower_abi::Prototype;
use sx_ir::languages::tailed::{self, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Arch, Code, Diagnostic, Passing, Piece, Register, Span, Type, Typed, When};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    CheckTailCalls { trees: Trees::new(tree), context, pending: None }.run()
}

struct CheckTailCalls<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// The newest thing that must happen after the function's result is computed, and what to say of it.
    pending: Option<(Span, &'static str)>,
}

/// The start of every refusal of a `#tail`.
pub(super) fn refusal(at: Span, reason: &str) -> Diagnostic {
    Diagnostic::new(Code::BadTailCall, at, format!("this cannot be a tail call: {reason}"))
}

impl CheckTailCalls<'_> {
    /// LLVM returns a vector there through memory in the caller's frame, behind the back of `lower-abi`.
    fn beyond_target(&mut self, at: Span, callee: Type) -> Option<Diagnostic> {
        let is_vector =
            |passing: &Passing| matches!(passing, Passing::Piece(Piece { register: Register::Vector(..), .. }));
        let is_beyond = self.context.program.target.arch == Arch::Wasm32
            && Prototype::of(callee, None, self.context).result.passings.iter().any(is_vector);
        is_beyond.then(|| refusal(at, "on WebAssembly, it cannot return a vector").hint("return an array instead"))
    }

    fn mismatch(&self, at: Span, callee: Type) -> Option<Diagnostic> {
        let (types, caller) =
            (&self.context.program.types, self.context.program.functions[self.trees.from.tables.instance]);
        // Error sets never change code, and whether the callee's fits is checked like any forwarding.
        let shape = |ty| {
            let signature = types.signature(ty)?;
            Some((signature.params, types.success(signature.result), types.failable(signature.result).is_some()))
        };
        (shape(callee)? != shape(caller.signature)?).then(|| {
            refusal(at, "the two functions have different signatures")
                .label(format!("this calls a `{}`", types.name(callee)))
                .related(caller.span, format!("the caller is a `{}`", types.name(caller.signature)))
                .hint(match self.trees.from.tables.environment {
                    Some(_) => {
                        "a closure takes its environment first, so it can tail-call only a closure of its own type"
                    }
                    None => "give both the same parameters and result, or remove `#tail`",
                })
        })
    }
}

impl<'a> Translate<'a> for CheckTailCalls<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn expr(&mut self, node: from::ExprId) -> ExprId {
        let (from, outer) = (self.from(), self.pending);
        let span = from.at(node).span;
        match from[node] {
            from::Expr::Block { .. } => {}
            from::Expr::Push { .. } => self.pending = Some((span, "`push` has to restore the context after it")),
            from::Expr::Cleanup { when, .. } => {
                let reason = match when {
                    When::Always => "a `defer` has to run after it",
                    When::OnFailure => "an `onfail` may have to run after it",
                    When::OnSuccess => "an `#ensure` has to be checked after it",
                };
                self.pending = Some((span, reason));
                return tailed::walk_expr(self, node);
            }
            _ => return tailed::walk_expr(self, node),
        }
        let scope = tailed::walk_expr(self, node);
        self.pending = outer;
        scope
    }

    fn on_tail_return(&mut self, at: Typed, callee: from::ExprId, args: List<from::ExprId>) -> ExprId {
        let unfinished = self.pending.map(|(span, reason)| {
            refusal(at.span, reason)
                .related(span, "this is still pending")
                .hint("put that in a block or a function that ends before the call, or remove `#tail`")
        });
        let ty = self.from().at(callee).ty;
        let fault = unfinished.or_else(|| self.mismatch(at.span, ty)).or_else(|| self.beyond_target(at.span, ty));
        self.context.diagnostics.extend(fault);
        let (callee, args) = (self.expr(callee), self.exprs(args));
        self.add(at, Expr::TailCall { callee, args })
    }
}
