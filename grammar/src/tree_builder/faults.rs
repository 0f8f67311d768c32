//! The messages for something missing or unexpected.

use super::Builder;
use crate::nodes::{self, Node, Rule};
use crate::{lexical, never_closed};
use sx_ir::languages::parsed::ExprId;
use sx_ir::{Code, Diagnostic, Span};

impl<'a> Builder<'a> {
    /// The first token at or after `offset`.
    pub(super) fn token(&self, offset: usize) -> (Span, &'a str) {
        let start = lexical::skip_space(self.code, offset);
        let token = lexical::token_at(self.code, start);
        (self.span(start..start + token.len()), token)
    }

    /// Marks the statement as broken, and reports this if it is its first fault.
    pub(super) fn fault(&mut self, diagnostic: Diagnostic) -> ExprId {
        self.fault_with(|_| diagnostic)
    }

    /// The same, for a message that is costly to make: `describe` runs only if it will be reported.
    pub(super) fn fault_with(&mut self, describe: impl FnOnce(&Self) -> Diagnostic) -> ExprId {
        if !self.is_broken && !self.reports.is_full() {
            self.reports.add(describe(self));
        }
        self.is_broken = true;
        self.error(self.span(self.statement_start..self.statement_start))
    }

    /// Reports a node that stands where something else was wanted.
    pub(super) fn missing(&mut self, node: Node) -> ExprId {
        let wanted = match node.rule {
            Rule::missing_branch => "`{` or `then`",
            Rule::missing_type => "a type",
            Rule::missing_block => "`{`",
            Rule::missing_colon => "`:`",
            Rule::missing_string => "a string in double quotes",
            Rule::missing_for => "`for` and the type that implements the protocol",
            Rule::missing_captures => "names in parentheses, such as `(item)` or `(item, index)`",
            Rule::missing_declaration => "a declaration",
            _ => "an expression",
        };
        let start = lexical::first_word(&self.code[self.statement_start..]);
        let hint = match (node.rule, start) {
            (Rule::missing_branch, _) => "write `if condition { … }`, or `if condition then …` without braces",
            (Rule::missing_block, "while" | "for") => "the body of a loop always has braces",
            (Rule::missing_captures, _) => "the subject comes first: `for items: (item) { … }`",
            (Rule::missing_for, _) => "a type's own methods stand in its body, beside its fields",
            _ => return self.expected_at(node.start, wanted),
        };
        self.fault_with(|builder| {
            builder.habit(node.start).unwrap_or_else(|| builder.expectation(node.start, wanted).hint(hint))
        })
    }

    pub(super) fn expected_at(&mut self, offset: usize, wanted: &str) -> ExprId {
        self.fault_with(|builder| builder.habit(offset).unwrap_or_else(|| builder.expectation(offset, wanted)))
    }

    /// Reports the brackets of `node`, which are still open at `offset`.
    pub(super) fn unclosed(&mut self, node: Node, offset: usize) {
        self.fault_with(|builder| {
            let open = node.start + usize::from(builder.text(node).starts_with('.'));
            let opener = char::from(builder.code.as_bytes()[open]);
            let has_partner = lexical::partner(builder.code, open).is_some()
                || (builder.text_from(offset).starts_with(';')
                    && lexical::partner_on_line(builder.code, open).is_some());
            if !has_partner {
                let end = lexical::back_over_space(builder.code, offset);
                let (end, closer) = (builder.span(end..end), lexical::closer_of(opener));
                let unclosed = never_closed(builder.span(open..open + 1), opener);
                return builder.c_style_loop().unwrap_or_else(|| unclosed.fix(format!("add `{closer}`"), end, closer));
            }
            let is_list = !matches!(node.rule, Rule::index | Rule::array);
            let wanted = match builder.code[..lexical::back_over_space(builder.code, offset)].chars().next_back() {
                Some('(' | '[' | '{' | ',') => "an expression".into(),
                _ if is_list => format!("`,` or `{}`", lexical::closer_of(opener)),
                _ => "`]`".into(),
            };
            let habit = builder.list_habit(node, offset).or_else(|| builder.habit(offset));
            habit.unwrap_or_else(|| builder.expectation(offset, &wanted))
        });
    }

    fn expectation(&self, offset: usize, wanted: &str) -> Diagnostic {
        let (span, token) = self.token(offset);
        let found = match token.chars().next() {
            None => "the end of the text".into(),
            Some('"') => "a string".into(),
            Some('#') if token.contains('\n') => "a heredoc".into(),
            Some(first) if first.is_control() => format!("the control character U+{:04X}", u32::from(first)),
            Some(_) if nodes::is_keyword(token) => format!("the keyword `{token}`"),
            Some(_) => format!("`{token}`"),
        };
        // What is missing belongs to the line that stops short, not to the next one.
        let end = lexical::back_over_space(self.code, offset);
        let gap = &self.code[end..lexical::skip_space(self.code, offset)];
        let stops_short = end > self.statement_start && (token.is_empty() || gap.contains('\n'));
        let span = if stops_short { self.span(end..end) } else { span };
        Diagnostic::new(Code::Syntax, span, format!("expected {wanted}, found {found}"))
            .label(format!("expected {wanted}"))
    }

    pub(super) fn keyword_as_name(&self, offset: usize) -> Diagnostic {
        let (span, keyword) = self.token(offset);
        Diagnostic::new(Code::Syntax, span, format!("`{keyword}` is a keyword, so it cannot be a name"))
            .hint(format!("choose another name, such as `{keyword}_`"))
    }
}
