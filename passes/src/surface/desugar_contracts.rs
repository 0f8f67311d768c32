//! Turns each contract into a test that traps, and each `old(…)` into a variable that is set on entry.
//!
//! ```text
//! { #require n > 0;                  { #check if n > 0 {} else { trap("precondition failed: n > 0") };
//!   #ensure result < old(n);    →      #check old#0 := n;
//!   body }                             { body } ensuring (result) { #check if result < old#0 {} else { trap(…) } } }
//! ```

use crate::Context;
use rustc_hash::FxHashMap;
use sx_ir::languages::asserted::{self, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Bytes, Clause, Code, Diagnostic, Ident, Marks, Name, Span};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    DesugarContracts {
        trees: Trees::new(tree),
        context,
        owners: FxHashMap::default(),
        old: Old::Ordinary,
        later: Vec::new(),
    }
    .run()
}

struct DesugarContracts<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// The bodies that open with a contract.
    owners: FxHashMap<from::ExprId, Owner>,
    old: Old,
    /// The parameters of the lambdas that are open inside an `#ensure`. They have no value on entry.
    later: Vec<Ident>,
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Function,
    Loop,
}

/// What a call of `old` means here.
enum Old {
    Ordinary,
    /// In an `#ensure`. These statements save the values that have been asked for so far.
    OnEntry(Vec<ExprId>),
    /// In the operand of another.
    Nested,
}

impl DesugarContracts<'_> {
    fn note_body(&mut self, body: from::ExprId, owner: Owner) {
        let from = self.from();
        let is_contract = |&statement: &from::ExprId| matches!(from[statement], from::Expr::Contract { .. });
        match from[body] {
            from::Expr::Yield { body } => self.note_body(body, owner),
            from::Expr::Block { statements } if from[statements].first().is_some_and(is_contract) => {
                self.owners.insert(body, owner);
            }
            _ => {}
        }
    }

    fn block(&mut self, at: Span, statements: &[ExprId]) -> ExprId {
        let statements = self.list(statements);
        self.add(at, Expr::Block { statements })
    }

    fn body(&mut self, at: Span, owner: Owner, mut statements: &[from::ExprId]) -> ExprId {
        let (from, mut entry, mut saves, mut checks) = (self.from(), Vec::new(), Vec::new(), Vec::new());
        while let [first, ref rest @ ..] = *statements
            && let from::Expr::Contract { clause, condition, message } = from[first]
        {
            let at = from.at(first);
            match (clause, owner) {
                (Clause::Require, Owner::Function) | (Clause::Invariant, Owner::Loop) => {
                    entry.push(self.test(at, clause, condition, message));
                }
                (Clause::Ensure, Owner::Function) => {
                    let outer = std::mem::replace(&mut self.old, Old::OnEntry(std::mem::take(&mut saves)));
                    checks.push(self.test(at, clause, condition, message));
                    if let Old::OnEntry(all) = std::mem::replace(&mut self.old, outer) {
                        saves = all;
                    }
                }
                _ => entry.push(self.expr(first)),
            }
            statements = rest;
        }
        let rest: Vec<_> = statements.iter().map(|&statement| self.expr(statement)).collect();
        let Some(&first) = checks.first() else { return self.block(at, &[entry, rest].concat()) };
        let result = Ident { name: Name::new("result"), span: self.trees.to.at(first) };
        let (body, checks) = (self.block(at, &rest), self.block(result.span, &checks));
        let ensuring = self.add(at, Expr::Ensuring { body, result, checks });
        self.block(at, &[entry, saves, vec![ensuring]].concat())
    }

    fn test(&mut self, at: Span, clause: Clause, condition: from::ExprId, message: Option<from::ExprId>) -> ExprId {
        let from = self.from();
        let detail = match message.map(|message| from[message]) {
            Some(from::Expr::String { value }) => value.as_slice(),
            _ => self.context.program.sources.text(at)[clause.spelling().len()..].trim().as_bytes(),
        };
        let message = Bytes::new([clause.noun().as_bytes(), b" failed: ", detail].concat());
        let (condition, trap) = (self.expr(condition), self.add(at, Expr::Trap { message }));
        let (then, otherwise) = (self.block(at, &[]), Some(self.block(at, &[trap])));
        let statement = self.add(at, Expr::If { is_inline: false, condition, then, otherwise });
        self.add(at, Expr::Check { statement })
    }

    fn on_entry(&mut self, at: Span, args: List<from::ExprId>) -> ExprId {
        let (mut saves, value) = match (std::mem::replace(&mut self.old, Old::Nested), &self.from()[args]) {
            (Old::OnEntry(saves), &[value]) => (saves, self.expr(value)),
            (old, _) => {
                let title = if let Old::Nested = old { "`old` cannot be nested" } else { "`old` takes one expression" };
                let hint = "`old(x)` is the value that `x` had when the function was entered";
                self.context.report(Diagnostic::new(Code::Misplaced, at, title).hint(hint));
                self.old = old;
                return self.add(at, Expr::Error);
            }
        };
        let name = Ident { name: Name::new(&format!("old#{}", saves.len())), span: at };
        let statement = self.add(at, Expr::Variable { marks: Marks::default(), name, ty: None, value: Some(value) });
        saves.push(self.add(at, Expr::Check { statement }));
        self.old = Old::OnEntry(saves);
        self.add(at, Expr::Name { name })
    }

    fn is_old(&mut self, callee: from::ExprId) -> bool {
        !matches!(self.old, Old::Ordinary)
            && matches!(self.from()[callee], from::Expr::Name { name } if name.name.as_str() == "old")
    }
}

impl<'a> Translate<'a> for DesugarContracts<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn expr(&mut self, node: from::ExprId) -> ExprId {
        use from::Expr::{Block, Call, ForEach, ForRange, Function, While};
        let from = self.from();
        match from[node] {
            Function { params, body: Some(body), .. } => {
                self.note_body(body, Owner::Function);
                let (outer, is_ensured) = (self.later.len(), matches!(self.old, Old::OnEntry(_)));
                if is_ensured {
                    self.later.extend(from[params].iter().map(|param| param.name));
                }
                let function = asserted::walk_expr(self, node);
                self.later.truncate(outer);
                return function;
            }
            from::Expr::Name { name }
                if let (Old::Nested, Some(param)) = (&self.old, self.later.iter().rfind(|it| it.name == name.name)) =>
            {
                let title = format!("`{name}` has no value yet when the function is entered");
                let diagnostic =
                    Diagnostic::new(Code::Misplaced, name.span, title).related(param.span, "declared here");
                self.context.report(diagnostic.hint("keep it outside, as in `old(items)[i]`"));
                return self.add(name.span, Expr::Error);
            }
            While { body, .. } | ForRange { body, .. } | ForEach { body, .. } => self.note_body(body, Owner::Loop),
            Block { statements } if let Some(owner) = self.owners.remove(&node) => {
                return self.body(from.at(node), owner, &from[statements]);
            }
            Call { callee, args } if self.is_old(callee) => return self.on_entry(from.at(node), args),
            _ => {}
        }
        asserted::walk_expr(self, node)
    }

    fn on_contract(&mut self, at: Span, clause: Clause, _: from::ExprId, _: Option<from::ExprId>) -> ExprId {
        let owner = if clause == Clause::Invariant { "a loop" } else { "a function" };
        let title = format!("`{clause}` must stand at the start of the body of {owner}");
        let hint = "move it before every other statement there, or test the condition here with `assert`";
        self.context.report(Diagnostic::new(Code::Misplaced, at, title).hint(hint));
        self.add(at, Expr::Error)
    }
}
