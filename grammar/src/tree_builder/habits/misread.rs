//! The habits that the grammar accepts, but not as their writer meant them: `--x;`, `!s is .a`, `(*v) { … }`.

use crate::lexical::{self, first_word, is_name_like};
use crate::nodes::{Node, Nodes, Rule};
use crate::tree_builder::Builder;
use crate::tree_builder::precedence::Operand;
use sx_ir::languages::parsed::Expr;
use sx_ir::{Code, Diagnostic, UnaryOp};

const HOW_TO_CALL: &str = "to call a function where it is written, put it in parentheses: `((n: s64) { … })(4)`";

impl Builder<'_> {
    /// `&&` and `||` are reported, and then read as what they mean.
    pub fn check_logical_spelling(&mut self, operator: Node) {
        let word = match self.text(operator) {
            "&&" => "and",
            "||" => "or",
            _ => return,
        };
        let padding = |is_spaced: bool| if is_spaced { "" } else { " " };
        let before = padding(self.code[..operator.start].ends_with(lexical::is_space));
        let after = padding(self.code[operator.end..].starts_with(lexical::is_space));
        let title = format!("sx spells `{}` as `{word}`", self.text(operator));
        self.reports.add(self.respell(operator.range(), title, &format!("{before}{word}{after}")));
    }

    /// The first expression of `--x;`, `*p = v;`, `char *s = v;` and `let (a, b) = v;`.
    pub fn check_prefixes(&mut self, first: Node, is_assigned: bool) {
        let text = self.text(first);
        let is_name = |name: &str| is_name_like(name) && first_word(name) == name;
        let is_product =
            || text.split_once('*').is_some_and(|(ty, name)| is_name(ty.trim_end()) && is_name(name.trim_start()));
        let may_declare = || is_product() || self.foreign_destructure(first.start).is_some();
        if is_assigned
            && let Some(path) = text.strip_prefix('*')
            && path.split('.').all(is_name)
        {
            self.fault(self.respell(first.range(), "a pointer is dereferenced with `.*`", &format!("{path}.*")));
        } else if is_assigned
            && may_declare()
            && let Some(habit) = self.declaration_habit()
        {
            self.fault(habit);
        } else if let Some(name) = text.strip_prefix("--")
            && is_name(name)
        {
            self.fault(self.respell(first.range(), "sx has no `--`", &format!("{name} -= 1")));
        } else if !is_assigned {
            self.check_double_negation(first);
        }
    }

    /// `--p.x;` and `--a[i];` are valid, so they draw only a warning.
    fn check_double_negation(&mut self, statement: Node) {
        let Some(place) = self.text(statement).strip_prefix("--") else { return };
        let mut rules = statement.children.iter().skip(2).map(|part| part.rule);
        let is_path = rules.next() == Some(Rule::reference)
            && rules.all(|rule| matches!(rule, Rule::field | Rule::index | Rule::deref | Rule::unwrap));
        if is_path {
            let (span, update) = (self.span(statement.range()), format!("{place} -= 1"));
            let warning = Diagnostic::new(Code::DoubleNegation, span, "`--` negates twice, and changes nothing");
            self.reports.warnings.push(warning.fix(format!("write `{update}`"), span, update));
        }
    }

    /// In `!s is .a`, the `!` makes a `bool` of `s`, and that has no variants.
    pub fn check_negated_subject(&mut self, subject: Operand, variant: Operand) {
        if matches!(self.tree[subject.node], Expr::Unary { op: UnaryOp::Not, .. })
            && let Some(test) = self.code[subject.start..variant.end].strip_prefix('!')
        {
            let title = "`!` binds more tightly than `is`";
            self.fault(self.respell(subject.start..variant.end, title, &format!("!({test})")));
        }
    }

    /// In `case .rect: (*v) { … }`, the capture and its block read as a function.
    pub fn check_payload_pointer(&mut self, first: Node) {
        let Some(inside) = self.text(first).strip_prefix('(').and_then(|it| it.strip_prefix(['*', '&', '@'])) else {
            return;
        };
        let name = first_word(inside);
        let body = inside[name.len()..].strip_prefix(')').map(str::trim_start);
        if body.is_some_and(|body| body.starts_with('{') || body.starts_with("=>")) {
            let hint = format!("write `({name})`; to change the payload, write through the subject: `s.variant = …`");
            let capture = first.start..first.start + "(*)".len() + name.len();
            self.fault(self.other_language(capture, "a payload is captured by value", hint));
        }
    }

    /// In `case .int: (n) print(n);`, the capture reads as a statement that lacks its `;`.
    pub fn check_payload_arrow(&mut self, mut statements: Nodes) {
        let (Some(first), Some(second)) = (statements.pop(), statements.pop()) else { return };
        let capture = self.text(first).trim_end();
        let name = capture.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or_default().trim();
        if !is_name_like(name) || first_word(name) != name || self.text_from(first.end).starts_with(';') {
            return;
        }
        let stands_for_arrow = matches!(self.text(second), ":" | "then");
        let end = if stands_for_arrow { second.end } else { first.start + capture.len() };
        let title = "`=>` or a block must follow the name of a payload";
        self.fault(self.respell(first.start..end, title, &format!("({name}) =>")));
    }

    /// A statement ends at the `}` of a function, so in `x := (n: s64) { … }(4);` the `(4)` is a statement of its own.
    /// That is valid, so it draws only a warning.
    pub fn check_dropped_call(&mut self, statement: Node, next: Option<Node>) {
        let Some(next) = next.filter(|next| self.text(*next).starts_with('(')) else { return };
        if self.is_broken || self.function_end != Some(statement.end) {
            return;
        }
        let Some(close) = lexical::partner(self.code, next.start) else { return };
        let gap = &self.code[statement.end..next.start];
        // After a space, anything more than the parentheses is likely a statement that was meant as one.
        let is_bare = self.code[close + 1..next.end.max(close + 1)].trim().is_empty();
        if gap.is_empty() || (is_bare && !gap.contains(['\n', ';'])) {
            let title = "these parentheses do not call the function before them";
            let warning = Diagnostic::new(Code::DroppedCall, self.span(next.start..close + 1), title);
            self.reports.warnings.push(warning.label("this is a statement of its own").hint(HOW_TO_CALL));
        }
    }

    /// The same call inside brackets, where no statement can start.
    pub(super) fn call_of_literal(&self, at: usize) -> Option<Diagnostic> {
        if !self.code[at..].starts_with('(') || self.function_end != Some(lexical::back_over_space(self.code, at)) {
            return None;
        }
        let title = "a call cannot follow the `}` of a function";
        Some(Diagnostic::new(Code::Syntax, self.span(at..at + 1), title).hint(HOW_TO_CALL))
    }

    /// The parameters in `enum ($T: Type) { … }` read as its integer type.
    pub fn check_type_parameters(&mut self, aggregate: Node) {
        let keyword = first_word(self.text(aggregate));
        let open = lexical::skip_space(self.code, aggregate.start + keyword.len());
        if matches!(keyword, "enum" | "union")
            && self.code[open..].starts_with('(')
            && let Some(close) = lexical::partner(self.code, open)
            && let params = &self.code[open..=close]
            && (params.starts_with("($") || params.ends_with(": Type)"))
        {
            let owner = self.code[..aggregate.start].trim_end().strip_suffix("::");
            let name = owner.map_or("Name", |owner| lexical::last_word(owner.trim_end()));
            let params = if params.starts_with("($") { params } else { "($T: Type)" };
            let hint = format!("return it from a function: `{name} :: {params} -> Type {{ {keyword} {{ … }} }}`");
            self.fault(self.other_language(open..close + 1, format!("`{keyword}` takes no parameters"), hint));
        }
    }
}
