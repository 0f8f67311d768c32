//! Conditionals, matches and loops.

use super::{Builder, Level};
use crate::lexical;
use crate::nodes::{Node, Nodes, Rule};
use sx_ir::languages::parsed::{Arm, Expr, ExprId};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Code, Diagnostic, Ident};

/// One `if` of a chain, before its `else` is known.
struct Clause {
    start: usize,
    is_inline: bool,
    condition: ExprId,
    then: ExprId,
}

impl Builder<'_> {
    pub(super) fn conditional(&mut self, node: Node, level: Level) -> ExprId {
        let (mut children, mut clauses, mut last) = (node.children, Scratch::<Clause>::new(), None);
        while let Some(test) = children.eat(Rule::test) {
            let mut parts = test.children;
            // Among declarations, an `else if` can only be decided at compile time.
            let is_inline = parts.eat(Rule::inline).is_some()
                || (level == Level::Top && clauses.last().is_some_and(|clause| clause.is_inline));
            let level = if is_inline { level } else { Level::Body };
            let (head, branch) = (parts.required(), children.required());
            let condition = self.expression(head);
            if branch.rule == Rule::arms {
                self.check_match(head, children);
                let arms = self.arms(branch, level);
                let matching = self.add(test.start..branch.end, Expr::Match { is_inline, subject: condition, arms });
                if clauses.is_empty() {
                    return matching;
                }
                let statements = self.tree.list(&[matching]);
                last = Some(self.add(test.start..branch.end, Expr::Block { statements }));
                break;
            }
            clauses.push(Clause { start: test.start, is_inline, condition, then: self.branch(branch, level) });
        }
        let level = if clauses.iter().all(|clause| clause.is_inline) { level } else { Level::Body };
        let mut otherwise = last.or_else(|| children.pop().map(|branch| self.branch(branch, level)));
        let mut is_else_braced = otherwise.is_none_or(|branch| self.is_block(branch));
        for Clause { start, is_inline, condition, then } in clauses.into_iter().rev() {
            let form = if is_else_braced && self.is_block(then) {
                Expr::If { is_inline, condition, then, otherwise }
            } else {
                Expr::IfThen { is_inline, condition, then, otherwise }
            };
            (otherwise, is_else_braced) = (Some(self.add(start..node.end, form)), true);
        }
        otherwise.unwrap_or_else(|| self.missing(node))
    }

    fn is_block(&self, node: ExprId) -> bool {
        matches!(self.tree[node], Expr::Block { .. })
    }

    fn branch(&mut self, node: Node, level: Level) -> ExprId {
        if node.rule == Rule::block { self.block(node, level) } else { self.statement(node, level) }
    }

    fn check_match(&mut self, subject: Node, mut after: Nodes) {
        if subject.rule == Rule::present {
            let title = "the subject of a match cannot declare a name";
            let diagnostic = Diagnostic::new(Code::Syntax, self.span(subject.range()), title);
            self.fault(diagnostic.hint("bind an optional's payload in an arm: `case .some: (value) { … }`"));
        } else if let Some(branch) = after.pop() {
            let diagnostic = Diagnostic::new(Code::Syntax, self.token(branch.start).0, "a match has no `else` branch");
            self.fault(diagnostic.hint("write `else:` as the last arm, inside the braces"));
        }
    }

    pub(super) fn arms(&mut self, node: Node, level: Level) -> List<Arm> {
        let mut arms = Scratch::<Arm>::new();
        for child in node.children.iter() {
            if child.rule != Rule::arm {
                self.expected_at(child.start, "`case` or `else:`");
                continue;
            }
            if let Some(default) = arms.last().filter(|arm| arm.patterns.is_empty()) {
                let diagnostic =
                    Diagnostic::new(Code::Syntax, self.token(child.start).0, "`else:` must be the last arm");
                self.fault(diagnostic.related(default.span, "this arm already takes everything that is left"));
            }
            arms.push(self.arm(child, level));
        }
        self.tree.list(&arms)
    }

    fn arm(&mut self, node: Node, level: Level) -> Arm {
        self.check_default_arm(node);
        let mut children = node.children;
        let head = children.eat(Rule::patterns);
        let patterns = head.map_or(List::EMPTY, |head| self.patterns(head.children));
        let binding = children.eat(Rule::payload).map(|payload| self.ident(payload.children.first()));
        if binding.is_none() {
            self.check_payload_pointer(children.first());
            if head.is_some_and(|head| self.text(head).contains('.')) {
                self.check_payload_arrow(children);
            }
        }
        let body = match children.only() {
            Some(block) if block.rule == Rule::block => self.block(block, level),
            _ => {
                let start = children.iter().next().map_or(node.end, |first| first.start);
                let statements = if self.is_broken { Scratch::new() } else { self.statements(children, level) };
                let statements = self.tree.list(&statements);
                self.add(start..node.end, Expr::Block { statements })
            }
        };
        Arm { span: self.span(node.range()), patterns, binding, body }
    }

    fn patterns(&mut self, mut nodes: Nodes) -> List<ExprId> {
        let mut patterns = Scratch::<ExprId>::new();
        while let Some(node) = nodes.pop() {
            let start = self.expression(node);
            patterns.push(match nodes.eat(Rule::range_end) {
                Some(rest) => {
                    let end = self.range_end(rest);
                    self.add(node.start..rest.end, Expr::Range { start, end })
                }
                None => start,
            });
        }
        self.tree.list(&patterns)
    }

    /// What follows the start of a range: `..end` or `..=last`.
    pub(super) fn range_end(&mut self, node: Node) -> ExprId {
        let bound = self.expression(bound_of(node));
        self.as_range_end(node, bound)
    }

    fn as_range_end(&mut self, node: Node, bound: ExprId) -> ExprId {
        if node.children.next_rule() != Some(Rule::through) {
            return bound;
        }
        self.add(bound_of(node).range(), Expr::Through { last: bound })
    }

    pub(super) fn label(&self, nodes: &mut Nodes) -> Option<Ident> {
        nodes.eat(Rule::label).map(|label| self.ident(label.children.first()))
    }

    pub(super) fn for_loop(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let label = self.label(&mut children);
        let is_inline = children.eat(Rule::inline).is_some();
        let head = children.required();
        let (end, captures) = (children.eat(Rule::range_end), children.eat(Rule::captures));
        if captures.is_none()
            && let Some(habit) = self.for_in(node.start)
        {
            return self.fault(habit);
        }
        let first = self.expression(head);
        let (end, bare_cursor) = match end {
            Some(end) => match self.split_cursor(bound_of(end)) {
                Some((bound, cursor)) if is_inline && captures.is_none() => {
                    let bound = self.operations(bound);
                    (Some(self.as_range_end(end, bound)), Some(cursor))
                }
                _ => {
                    self.check_range_end(bound_of(end));
                    (Some(self.range_end(end)), None)
                }
            },
            None => (None, None),
        };
        let mut names = captures.map_or(Nodes(&[]), |captures| captures.children);
        if let Some(missing) = names.eat(Rule::missing_captures) {
            self.missing(missing);
        }
        let by_pointer = names.eat(Rule::pointer).is_some();
        let (element, index) = (names.pop().map(|name| self.ident(name)), names.pop().map(|name| self.ident(name)));
        let body = self.block(children.required(), Level::Body);
        let form = match (end, element) {
            (Some(end), cursor) if !by_pointer && index.is_none() => {
                Expr::ForRange { label, is_inline, start: first, end, cursor: cursor.or(bare_cursor), body }
            }
            (None, Some(element)) => {
                Expr::ForEach { label, is_inline, subject: first, by_pointer, element, index, body }
            }
            (Some(_), _) => {
                let span = self.span(captures.unwrap_or(node).range());
                return self.fault(Diagnostic::new(Code::Syntax, span, "a range has one plain cursor, as in `: (i)`"));
            }

            (None, None) => return self.expected_at(head.end, "`: (element)` to name the element"),
        };
        self.add(node.range(), form)
    }

    /// In `inline for 0..n (i)`, the grammar has read the cursor as a call. A real call has no space before it.
    fn split_cursor<'n>(&self, end: Node<'n>) -> Option<(Nodes<'n>, Ident)> {
        let (bound, call) = end.children.split_last().filter(|(_, last)| last.rule == Rule::call)?;
        let name = call.children.only()?.children.only().filter(|name| name.rule == Rule::reference)?;
        let before = &self.code[..call.start];
        let is_callable = lexical::is_name_like(lexical::last_word(before)) && !before.ends_with(".len");
        (!is_callable).then(|| (bound, self.ident(name)))
    }
}

/// The expression after `..` or `..=`.
fn bound_of(mut range_end: Node) -> Node {
    range_end.children.eat(Rule::through);
    range_end.children.first()
}
