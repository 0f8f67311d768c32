//! Confines a fault to its statement or member, and finds the next sound one.

use super::Builder;
use crate::lexical;
use crate::nodes::{Node, Nodes, Rule};
use std::ops::Range;
use sx_ir::tree::Scratch;
use sx_ir::{Code, Diagnostic};

impl Builder<'_> {
    /// Builds statements or members. `salvage` supplies what stands for a broken one, given its text.
    pub(super) fn sequence<T>(
        &mut self,
        mut nodes: Nodes,
        terminators: &[char],
        mut build: impl FnMut(&mut Self, Node) -> T,
        mut salvage: impl FnMut(&mut Self, Range<usize>) -> T,
    ) -> Scratch<T> {
        let outer = (self.statement_start, self.is_broken);
        let mut items = Scratch::new();
        while let Some(node) = nodes.pop() {
            (self.statement_start, self.is_broken) = (node.start, false);
            let item = build(self, node);
            self.check_terminator(node, terminators, nodes.next_rule());
            self.check_dropped_call(node, nodes.iter().next());
            items.push(if self.is_broken {
                salvage(self, node.start..self.skip_debris(node, &mut nodes))
            } else {
                item
            });
        }
        (self.statement_start, self.is_broken) = outer;
        items
    }

    fn check_terminator(&mut self, node: Node, terminators: &[char], next: Option<Rule>) {
        let rest = self.text_from(node.end);
        let ends_in_brace = self.text(node).ends_with('}');
        if self.is_broken || rest.starts_with(terminators) || rest.starts_with('}') || ends_in_brace {
            return;
        }
        let terminator = terminators[0];
        let gap = &self.code[node.end..self.code.len() - rest.len()];
        if rest.starts_with(',') && matches!(node.rule, Rule::member | Rule::using) {
            let span = self.token(node.end).0;
            let diagnostic = Diagnostic::new(Code::OtherLanguage, span, "a field ends in `;`, not `,`");
            self.reports.add(diagnostic.fix("use `;`", span, ";"));
        } else if rest.is_empty() || (gap.contains('\n') && next != Some(Rule::stray)) {
            // The statement itself is whole, so it stays.
            let span = self.span(node.end..node.end);
            self.reports.add(
                Diagnostic::new(Code::Syntax, span, format!("expected `{terminator}` at the end of this line"))
                    .label(format!("add `{terminator}` here"))
                    .fix(format!("add `{terminator}`"), span, terminator),
            );
        } else if node.rule == Rule::variant
            && let Some(habit) = self.variant_habit(node.end)
        {
            self.fault(habit);
        } else {
            self.expected_at(node.end, &format!("`{terminator}`"));
        }
    }

    /// Drops the nodes into which the rest of a broken statement was parsed, and returns the end of the last.
    fn skip_debris(&self, broken: Node, nodes: &mut Nodes) -> usize {
        let (mut end, mut resume) = (broken.end, self.end_of_statement(broken));
        let is_debris = |node: &Node, resume| {
            // These more likely start another faulty statement, as in `#improt` or `++n`.
            let before = || self.code[..node.start].trim_end();
            let starts_statement = || self.text(*node).starts_with(['#', '+', '&']) && before().ends_with([';', '}']);
            node.start < resume || node.rule == Rule::block || (node.rule == Rule::stray && !starts_statement())
        };
        while let Some(node) = nodes.iter().next().filter(|node| is_debris(node, resume)) {
            nodes.pop();
            if node.start >= resume || node.end > resume {
                resume = self.end_of_statement(node);
            }
            end = node.end;
        }
        end
    }

    /// The first `;` or line end after `node` that is outside the brackets that it opens.
    fn end_of_statement(&self, node: Node) -> usize {
        if self.reports.is_full() {
            return node.end;
        }
        let (mut inside_until, mut are_brackets_sound) = (0, true);
        let start = self.c_style_loop_head(node.start).map_or(node.start, |head| head.end);
        for (at, token) in lexical::tokens(self.code, start) {
            match token {
                _ if at < inside_until => {}
                ";" | "\n" | "}" if at >= node.end => return at,
                "(" | "[" | "{" if are_brackets_sound => {
                    match lexical::partner(self.code, at).or_else(|| lexical::partner_on_line(self.code, at)) {
                        Some(closer) => inside_until = closer + 1,
                        None => are_brackets_sound = false,
                    }
                }
                _ => {}
            }
        }
        self.code.len()
    }
}
