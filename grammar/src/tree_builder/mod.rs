//! Turns the grammar's nodes into the first language.

mod aggregates;
mod control;
mod expressions;
mod faults;
mod habits;
mod parentheses;
mod precedence;
mod recovery;
mod salvage;
mod statements;

use crate::nodes::{self, Node, Nodes, Rule};
use crate::scan::Scanned;
use crate::{CHAIN_LIMIT, Goal, NESTING_LIMIT, Reports, lexical, too_deep};
use std::collections::HashSet;
use std::ops::Range;
use sx_ir::languages::parsed::{Expr, ExprId, Tree};
use sx_ir::tree::{List, Lists, Scratch};
use sx_ir::{Code, Diagnostic, Ident, Name, Span};

pub fn build(scanned: &Scanned, goal: Goal, reports: &mut Reports) -> Tree {
    let mut builder = Builder {
        code: &scanned.code,
        reports,
        tree: Tree::new(()),
        heights: Vec::new(),
        nesting: 0,
        statement_start: 0,
        is_broken: false,
        function_end: None,
        salvaged: HashSet::new(),
    };
    let level = if goal == Goal::File { Level::Top } else { Level::Body };
    let mut root = Vec::new();
    nodes::for_each_piece(scanned, |piece, parsed| match parsed {
        Ok(entries) if !piece.is_damaged => root.extend(builder.statements(Nodes(&entries), level)),
        _ => {
            if let Err(at) = parsed {
                builder.reports.add(too_deep(builder.span(at..at)));
            }
            let range = lexical::skip_space(builder.code, piece.range.start).min(piece.range.end)..piece.range.end;
            root.push(if goal == Goal::File { builder.salvage_global(range) } else { builder.salvage(range) });
        }
    });
    builder.tree.root = builder.tree.list(&root);
    builder.tree
}

/// Where a statement stands. The branches of a top-level `inline if` are at the top level too.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Top,
    Body,
}

struct Builder<'a> {
    code: &'a str,
    reports: &'a mut Reports,
    tree: Tree,
    /// For each expression, the length of the longest path down from it.
    heights: Vec<u32>,
    nesting: usize,
    /// Where the innermost statement or member starts.
    statement_start: usize,
    /// Whether that statement has a fault. Only its first is reported, and it is then replaced as a whole.
    is_broken: bool,
    /// Where the block of the function that was built last ends.
    function_end: Option<usize>,
    /// The names that broken text at the top level has declared.
    salvaged: HashSet<Name>,
}

impl<'a> Builder<'a> {
    fn span(&self, range: Range<usize>) -> Span {
        self.reports.span(range)
    }

    fn text(&self, node: Node) -> &'a str {
        &self.code[node.range()]
    }

    /// The text from the first token at or after `offset`.
    fn text_from(&self, offset: usize) -> &'a str {
        &self.code[lexical::skip_space(self.code, offset)..]
    }

    fn ident(&self, node: Node) -> Ident {
        self.ident_at(node.range())
    }

    fn ident_at(&self, range: Range<usize>) -> Ident {
        Ident { name: Name::new(&self.code[range.clone()]), span: self.span(range) }
    }

    fn add(&mut self, range: Range<usize>, form: Expr) -> ExprId {
        let node = self.tree.add(self.span(range.clone()), form);
        let mut below = 0;
        self.tree.for_each_in_expr(node, &mut |child| below = below.max(self.heights[child.index()]));
        let links = if let Expr::Comparisons { rest, .. } = form { rest.len() } else { 1 };
        self.heights.push(below + links as u32);
        if below as usize + links <= CHAIN_LIMIT {
            return node;
        }
        self.fault(
            Diagnostic::new(Code::Limit, self.span(range.start..range.start + 1), "this chain is too long")
                .label(format!("the limit is {CHAIN_LIMIT} operators, suffixes or `else if`s"))
                .hint("split it into several statements"),
        )
    }

    fn error(&mut self, span: Span) -> ExprId {
        self.heights.push(0);
        self.tree.add(span, Expr::Error)
    }

    /// Builds one level deeper, within the limit. `scan` counts only brackets, so it misses `if a then if b then …`.
    fn nested(&mut self, start: usize, build: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        if self.nesting > NESTING_LIMIT {
            return self.fault(too_deep(self.span(start..start + lexical::token_at(self.code, start).len())));
        }
        self.nesting += 1;
        let built = build(self);
        self.nesting -= 1;
        built
    }

    fn list<T>(&mut self, nodes: Nodes, mut build: impl FnMut(&mut Self, Node) -> T) -> List<T>
    where
        Tree: Lists<T>,
    {
        let items: Scratch<T> = nodes.iter().map(|node| build(self, node)).collect();
        self.tree.list(&items)
    }

    /// Builds the items between the brackets of `node`.
    fn enclosed<T>(&mut self, node: Node, mut build: impl FnMut(&mut Self, Node) -> T) -> Scratch<T> {
        let mut items = Scratch::new();
        for child in node.children.iter() {
            if child.rule == Rule::unclosed {
                self.unclosed(node, child.start);
                break;
            }
            items.push(build(self, child));
        }
        items
    }

    fn enclosed_list<T>(&mut self, node: Node, build: impl FnMut(&mut Self, Node) -> T) -> List<T>
    where
        Tree: Lists<T>,
    {
        let items = self.enclosed(node, build);
        self.tree.list(&items)
    }
}
