//! What starts with `(`: groups, tuples, functions, and the types of tuples and functions.

use super::Builder;
use super::precedence::Operand;
use crate::lexical;
use crate::nodes::{self, Node, Nodes, Rule};
use sx_ir::languages::parsed::{Element, Expr, ExprId, Param};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Code, Diagnostic, Span};

/// What the items in a pair of parentheses are, when no function body follows them.
#[derive(Clone, Copy)]
enum Items {
    /// In an expression, where they may have been meant as the parameters of a function.
    Values,
    Results,
    ElementTypes,
    ParameterTypes,
}

impl Builder<'_> {
    /// Builds `parens` together with the result type and body that follow it in `rest`, if any do.
    pub(super) fn parenthesized(&mut self, parens: Node, rest: &mut Nodes, is_type: bool) -> Operand {
        let mut tail = *rest;
        let result = tail.eat(Rule::result);
        let format = tail.eat(Rule::format);
        let bodies = [Rule::block, Rule::arrow, Rule::foreign, Rule::builtin, Rule::missing_block];
        let body = bodies.into_iter().find_map(|rule| tail.eat(rule));
        let (start, end) = (parens.start, body.or(result).unwrap_or(parens).end);
        if body.is_none() && !is_type && parens.children.iter().any(is_only_a_parameter) {
            self.explain_lost_body(parens, end);
        }
        let form = match (body, result) {
            (Some(body), _) if body.rule == Rule::arrow => Expr::Arrow {
                params: self.parameters(parens),
                result: self.result(rest),
                value: self.expression(body.children.first()),
            },
            (Some(body), _) => Expr::Function {
                params: self.parameters(parens),
                result: self.result(rest),
                format: format.map_or(List::EMPTY, |format| self.format(format)),
                body: Some(self.expression(body)),
            },
            (None, Some(result)) => {
                let params = self.parameter_types(parens, is_type);
                Expr::FunctionType { params, result: self.ty(result.children.first()) }
            }
            (None, None) if is_type || parens.children.iter().any(|item| item.rule == Rule::failure) => {
                self.tuple_type(parens)
            }
            (None, None) => match parens.children.only() {
                Some(item) if item.rule == Rule::expr && !self.text_from(item.end).starts_with(',') => {
                    return Operand { node: self.expression(item), start, end };
                }
                _ => Expr::Tuple {
                    elements: self
                        .enclosed_list(parens, |builder, item| builder.element(item, Items::Values, Self::expression)),
                },
            },
        };
        if body.is_some_and(|body| body.rule == Rule::block) {
            self.function_end = Some(end);
        }
        *rest = tail;
        Operand { node: self.add(start..end, form), start, end }
    }

    pub(super) fn result(&mut self, nodes: &mut Nodes) -> Option<ExprId> {
        nodes.eat(Rule::result).map(|result| self.ty(result.children.first()))
    }

    fn format(&mut self, node: Node) -> List<ExprId> {
        let functions = self.enclosed_list(node.children.first(), Self::expression);
        if functions.len() != 2 {
            let title = "`#format` takes two functions: `#format(open, close)`";
            self.fault(Diagnostic::new(Code::Syntax, self.span(node.range()), title));
        }
        functions
    }

    /// A slip inside a list of parameters, or just after it, hides the body from the grammar. That slip is the fault.
    fn explain_lost_body(&mut self, parens: Node, end: usize) {
        let (_, next) = self.token(end);
        let is_on_same_line = !self.code[end..lexical::skip_space(self.code, end)].contains('\n');
        let is_name = lexical::is_name_like(next) && !nodes::is_keyword(next);
        if let Some(habit) = self.c_style_loop() {
            self.fault(habit);
        } else if let Some(unclosed) = parens.children.iter().find(|item| item.rule == Rule::unclosed) {
            self.unclosed(parens, unclosed.start);
        } else if is_on_same_line && (is_name || next == ":" || next.starts_with('#')) {
            self.expected_at(end, "`{` or `=>`");
        }
    }

    fn element(&mut self, item: Node, items: Items, build: fn(&mut Self, Node) -> ExprId) -> Element {
        if item.rule != Rule::labelled {
            return Element { name: None, value: build(self, item) };
        }
        if is_only_a_parameter(item) {
            let diagnostic = self.misplaced_parameter(item, items);
            return Element { name: None, value: self.fault(diagnostic) };
        }
        let mut parts = item.children;
        Element { name: Some(self.ident(parts.required())), value: build(self, parts.required()) }
    }

    fn misplaced_parameter(&self, item: Node, items: Items) -> Diagnostic {
        let subject = match items {
            Items::Results => "a result",
            Items::ElementTypes => "an element of a tuple type",
            Items::ParameterTypes => "a parameter of a function type",
            Items::Values => {
                let title = "this is a parameter, but no function body follows its list";
                let diagnostic = Diagnostic::new(Code::Syntax, self.span(item.range()), title);
                return diagnostic.hint("add `{ … }` or `=> value` after the `)`");
            }
        };
        let first = item.children.first();
        let (culprit, title) = match item.children.iter().find(|part| part.rule == Rule::default) {
            Some(default) => (default, format!("{subject} cannot have a default value")),
            None if first.rule == Rule::word => (item, format!("{subject} needs a type")),
            None => (first, format!("{subject} cannot be marked with `{}`", self.text(first))),
        };
        Diagnostic::new(Code::Syntax, self.span(culprit.range()), title).hint("write it as `name: Type`, or as `Type`")
    }

    fn tuple_type(&mut self, parens: Node) -> Expr {
        let follows_arrow = self.code[..lexical::back_over_space(self.code, parens.start)].ends_with("->");
        let items = if follows_arrow { Items::Results } else { Items::ElementTypes };
        let mut channel: Option<(Span, Option<ExprId>)> = None;
        let elements = self.enclosed(parens, |builder, item| {
            if let Some((mark, _)) = channel {
                let title = "the `!` must be the last of the results";
                builder.fault(Diagnostic::new(Code::Syntax, mark, title));
            }
            if !builder.text(item).starts_with('!') {
                return Some(builder.element(item, items, Self::ty));
            }
            let mut set = item.children;
            channel = Some((builder.span(item.range()), set.pop().map(|_| builder.operations(set))));
            None
        });
        let elements: Scratch<Element> = elements.into_iter().flatten().collect();
        let Some((_, set)) = channel else { return Expr::Tuple { elements: self.tree.list(&elements) } };
        Expr::FailableType { values: self.tree.list(&elements), set }
    }

    /// The parameters of a function type, whose names mean nothing.
    pub(super) fn parameter_types(&mut self, parens: Node, is_type: bool) -> List<ExprId> {
        let items = if is_type { Items::ParameterTypes } else { Items::Values };
        self.enclosed_list(parens, |builder, item| {
            let mut parts = item.children;
            if let Some(mark) = parts.eat(Rule::noescape) {
                let title = "`#noescape` belongs to the declaration of a function, and is no part of its type";
                return builder.fault(Diagnostic::new(Code::Misplaced, builder.span(mark.range()), title));
            }
            match (parts.eat(Rule::variadic), parts.eat(Rule::word), parts.only()) {
                (Some(_), Some(_), Some(ty)) => {
                    let value = builder.ty(ty);
                    builder.add(item.range(), Expr::Spread { value })
                }
                _ => builder.element(item, items, Self::ty).value,
            }
        })
    }

    pub(super) fn parameters(&mut self, parens: Node) -> List<Param> {
        self.enclosed_list(parens, Self::parameter)
    }

    fn parameter(&mut self, item: Node) -> Param {
        if item.rule != Rule::labelled {
            return self.untyped_parameter(item);
        }
        let mut parts = item.children;
        let is_noescape = parts.eat(Rule::noescape).is_some();
        let (is_variadic, is_comptime) = (parts.eat(Rule::variadic).is_some(), parts.eat(Rule::comptime).is_some());
        let word = parts.required();
        if nodes::is_keyword(self.text(word)) {
            self.fault(self.keyword_as_name(word.start));
        }
        let (mut ty, mut constraints, mut default) = (None, Scratch::new(), None);
        for part in parts.iter() {
            match part.rule {
                Rule::constraint => constraints.push(self.expression(part)),
                Rule::default => default = Some(self.expression(part.children.first())),
                _ => ty = Some(self.ty(part)),
            }
        }
        let constraints = self.tree.list(&constraints);
        Param { is_noescape, is_variadic, is_comptime, name: self.ident(word), ty, constraints, default }
    }

    /// `name`, `$name`, or either after `..`, which the grammar has read as an expression.
    fn untyped_parameter(&mut self, item: Node) -> Param {
        let is_variadic = item.rule == Rule::spread;
        let written = self.expression(if is_variadic { item.children.first() } else { item });
        let (is_comptime, name, constraints) = match self.tree[written] {
            Expr::Name { name } => (false, name, List::EMPTY),
            Expr::Introduce { name, constraints } => (true, name, constraints),
            _ => {
                let diagnostic = Diagnostic::new(Code::Syntax, self.span(item.range()), "this is not a parameter");
                self.fault(diagnostic.hint("a parameter is written `name: Type`"));
                (false, self.ident(item), List::EMPTY)
            }
        };
        Param { is_noescape: false, is_variadic, is_comptime, name, ty: None, constraints, default: None }
    }
}

/// Whether the item has more than the `name: value` that a tuple allows, such as a default or a `$`.
fn is_only_a_parameter(item: Node) -> bool {
    let mut parts = item.children;
    let is_element = parts.eat(Rule::word).is_some() && parts.only().is_some_and(|value| value.rule != Rule::default);
    item.rule == Rule::labelled && !is_element
}
