//! Turns each pipe into a call that has the piped value as its first argument.
//!
//! ```text
//! a |> f(b) |> g
//! g(f(a, b))
//! ```

use crate::Context;
use sx_ir::languages::unpiped::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Code, Diagnostic, Span};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    DesugarPipes { trees: Trees::new(tree), context }.run()
}

struct DesugarPipes<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

impl<'a> Translate<'a> for DesugarPipes<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_pipe(&mut self, at: Span, value: from::ExprId, call: from::ExprId) -> ExprId {
        let from = self.from();
        // In parentheses, any expression may be the function.
        let is_bare = from.at(call).end == at.end;
        let (callee, rest) = match from[call] {
            from::Expr::Call { callee, args } => (callee, args),
            form if is_bare && is_operation(form) => {
                self.context.report(
                    Diagnostic::new(
                        Code::NotCallable,
                        from.at(call),
                        "the right side of `|>` must be a call or a function",
                    )
                    .hint("`|>` binds last of all; to go on with its result, write `(value |> f)` in parentheses"),
                );
                return self.add(at, Expr::Error);
            }
            _ => (call, List::EMPTY),
        };
        let args: Scratch<ExprId> = [value].iter().chain(&from[rest]).map(|&arg| self.expr(arg)).collect();
        let (callee, args) = (self.expr(callee), self.list(&args));
        self.add(at, Expr::Call { callee, args })
    }
}

fn is_operation(form: from::Expr) -> bool {
    use from::Expr::{And, Binary, Catch, CatchMatch, CatchValue, Comparisons, Or, Try, Unary};
    matches!(
        form,
        Unary { .. }
            | Binary { .. }
            | Comparisons { .. }
            | And { .. }
            | Or { .. }
            | Try { .. }
            | Catch { .. }
            | CatchValue { .. }
            | CatchMatch { .. }
    )
}
