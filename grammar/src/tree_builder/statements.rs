//! Statements and declarations, and which of them may stand at the top level.

use super::{Builder, Level};
use crate::nodes::{Node, Nodes, Rule};
use sx_ir::languages::parsed::{Element, Expr, ExprId};
use sx_ir::tree::{List, Scratch};
use sx_ir::{BinaryOp, Clause, Code, Diagnostic, Ident, Marks, Name};

impl Builder<'_> {
    pub(super) fn statements(&mut self, nodes: Nodes, level: Level) -> Scratch<ExprId> {
        let salvage = if level == Level::Top { Self::salvage_global } else { Self::salvage };
        self.sequence(nodes, &[';'], |builder, node| builder.statement(node, level), salvage)
    }

    pub(super) fn block(&mut self, node: Node, level: Level) -> ExprId {
        if node.rule != Rule::block {
            return self.missing(node);
        }
        let earlier = self.reports.diagnostics.len();
        let statements = self.statements(node.children, level);
        self.check_literal_block(node, earlier);
        let statements = self.tree.list(&statements);
        self.add(node.range(), Expr::Block { statements })
    }

    pub(super) fn statement(&mut self, node: Node, level: Level) -> ExprId {
        let mut children = node.children;
        let built = match node.rule {
            Rule::stray => {
                return self.expected_at(node.start, if level == Level::Top { "a declaration" } else { "a statement" });
            }
            Rule::declaration | Rule::import => self.declaration(node, Marks::default()),
            Rule::marked => self.marked(node),
            Rule::implementation => self.implementation(node),
            Rule::test_block => self.test_block(node),
            Rule::if_statement => self.nested(node.start, |builder| builder.conditional(node, level)),
            Rule::destructure => self.destructure(node),
            Rule::variables => self.variables(node),
            Rule::defer => {
                let body = self.statement(children.required(), Level::Body);
                self.add(node.range(), Expr::Defer { body })
            }
            Rule::onfail => {
                let binding = children.eat(Rule::name).map(|name| self.ident(name));
                let body = self.statement(children.required(), Level::Body);
                self.add(node.range(), Expr::OnFail { binding, body })
            }
            Rule::push => {
                let context = self.expression(children.required());
                let body = self.block(children.required(), Level::Body);
                self.add(node.range(), Expr::Push { context, body })
            }
            Rule::contract => {
                let clause = Clause::spelled(self.text(children.required())).unwrap_or(Clause::Require);
                let condition = self.expression(children.required());
                let message = children.pop().map(|message| self.expression(message));
                self.add(node.range(), Expr::Contract { clause, condition, message })
            }
            Rule::insert => {
                let code = self.expression(children.required());
                self.add(node.range(), Expr::Insert { code })
            }
            Rule::jni_main => {
                let class = self.expression(children.required());
                let source = children.pop().map(|source| self.expression(source));
                source.map_or(class, |source| self.add(node.range(), Expr::JniMain { class, source }))
            }
            _ => self.expression(node),
        };
        self.check_level(node, built, level)
    }

    fn check_level(&mut self, node: Node, statement: ExprId, level: Level) -> ExprId {
        let is_global_only =
            matches!(node.rule, Rule::marked | Rule::import | Rule::implementation | Rule::test_block | Rule::jni_main);
        let is_item = is_global_only
            || match self.tree[statement] {
                Expr::Constant { .. } | Expr::Variable { .. } | Expr::Run { .. } | Expr::Error => true,
                Expr::If { is_inline, .. } | Expr::IfThen { is_inline, .. } | Expr::Match { is_inline, .. } => {
                    is_inline
                }
                _ => false,
            };
        match level {
            Level::Top if !is_item => self.misplaced_at_top(node),
            Level::Body if is_global_only => {
                let (span, token) = self.token(node.start);
                self.fault(
                    Diagnostic::new(Code::Misplaced, span, format!("`{token}` belongs at the top level of a file"))
                        .hint("move it out of the function"),
                )
            }
            Level::Top | Level::Body => statement,
        }
    }

    fn misplaced_at_top(&mut self, node: Node) -> ExprId {
        let (span, token) = self.token(node.start);
        let (title, hint) = match node.rule {
            Rule::if_statement => ("`if` cannot stand outside a function".into(), "`inline if` chooses declarations"),
            Rule::destructure => ("globals are declared one at a time".into(), "give each name its own `:=`"),
            Rule::variables => ("globals are declared one at a time".into(), "give each name its own type"),
            Rule::assignment | Rule::block => (
                "only declarations can stand outside a function".into(),
                "move this into `main :: () { … }`, or run it at compile time with `#run`",
            ),
            _ => (format!("`{token}` cannot stand outside a function"), "move it into the body of a function"),
        };
        let is_named = node.rule == Rule::assignment && self.text_from(node.start + token.len()).starts_with("= ");
        let hint = if is_named {
            "declare a constant with `name :: value;`, or a variable with `name := value;`"
        } else {
            hint
        };
        let misplaced = || Diagnostic::new(Code::Misplaced, span, title).hint(hint);
        self.fault_with(|builder| builder.habit(node.end).unwrap_or_else(misplaced))
    }

    fn marked(&mut self, node: Node) -> ExprId {
        let (mut children, mut marks, mut export) = (node.children, Marks::default(), None);
        while let Some(mark) = children.eat(Rule::mark).or_else(|| children.eat(Rule::export)) {
            match self.text(mark) {
                _ if mark.rule == Rule::export => export = Some(mark),
                "#private" => marks.is_private = true,
                "#builtin" => marks.is_builtin = true,
                _ => marks.is_thread_local = true,
            }
        }
        let declared = children.required();
        if let Some(export) = export
            && matches!(declared.rule, Rule::declaration | Rule::import)
        {
            let symbol = export.children.only().unwrap_or_else(|| declared.children.first());
            marks.export = Name::new(self.text(symbol).trim_matches('"'));
            if marks.export == Name::EMPTY || declared.rule == Rule::import {
                let title = "`#export` takes a function, as in `#export \"c_symbol\" name :: () { … }`";
                return self.fault(Diagnostic::new(Code::BadExport, self.token(export.start).0, title));
            }
        }
        let declaration = self.declaration(declared, marks);
        if marks.is_thread_local && !matches!(self.tree[declaration], Expr::Variable { .. }) {
            let title = "only a variable can be `#thread_local`";
            return self.fault(Diagnostic::new(Code::Misplaced, self.token(node.start).0, title));
        }
        declaration
    }

    fn declaration(&mut self, node: Node, marks: Marks) -> ExprId {
        let mut children = node.children;
        let form = match node.rule {
            Rule::import => Expr::Import { marks, path: self.expression(children.required()) },
            Rule::declaration => {
                let name = self.ident(children.required());
                self.binding(marks, name, children)
            }
            _ => return self.missing(node),
        };
        self.add(node.range(), form)
    }

    /// The constant or variable whose type and value are `parts`.
    pub(super) fn binding(&mut self, marks: Marks, name: Ident, mut parts: Nodes) -> Expr {
        let annotation = parts.eat(Rule::ty).or_else(|| parts.eat(Rule::missing_type));
        let ty = annotation.map(|ty| self.ty(ty));
        match parts.eat(Rule::definition) {
            Some(definition) => Expr::Constant { marks, name, ty, value: self.definition(definition) },
            None => Expr::Variable { marks, name, ty, value: parts.pop().map(|value| self.expression(value)) },
        }
    }

    /// What follows a `::`.
    pub(super) fn definition(&mut self, definition: Node) -> ExprId {
        let node = definition.children.first();
        let operand = node.children.first();
        let form = match node.rule {
            Rule::import => Expr::Import { marks: Marks::default(), path: self.expression(operand) },
            Rule::library => Expr::Library { name: self.expression(operand) },
            Rule::ufcs => Expr::Ufcs { target: self.expression(operand) },
            Rule::block => {
                let body = Some(self.block(node, Level::Body));
                self.function_end = Some(node.end);
                Expr::Function { params: List::EMPTY, result: None, format: List::EMPTY, body }
            }
            _ => return self.expression(node),
        };
        self.add(node.range(), form)
    }

    fn test_block(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let name = self.expression(children.required());
        let body = Some(self.block(children.required(), Level::Body));
        let result =
            Some(self.add(node.children.first().range(), Expr::FailableType { values: List::EMPTY, set: None }));
        let function =
            self.add(node.range(), Expr::Function { params: List::EMPTY, result, format: List::EMPTY, body });
        self.add(node.range(), Expr::Test { name, function })
    }

    fn destructure(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let names = self.names(&mut children, Rule::name);
        let value = match children.only() {
            Some(value) => self.expression(value),
            None => {
                let elements =
                    self.list(children, |builder, value| Element { name: None, value: builder.expression(value) });
                self.add(children.first().start..node.end, Expr::Tuple { elements })
            }
        };
        self.add(node.range(), Expr::Destructure { names, value })
    }

    fn variables(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let names = self.names(&mut children, Rule::name);
        let ty = self.ty(children.required());
        if let Some(value) = children.pop() {
            let title = "variables that are declared together with a type take no values";
            let diagnostic = Diagnostic::new(Code::Syntax, self.span(value.start..node.end), title);
            self.fault(diagnostic.hint("declare each by itself, or leave out the type, as in `a, b := 1, 2;`"));
        }
        self.add(node.range(), Expr::Variables { names, ty })
    }

    pub(super) fn names(&mut self, nodes: &mut Nodes, rule: Rule) -> List<Ident> {
        let names: Scratch<Ident> = std::iter::from_fn(|| nodes.eat(rule)).map(|name| self.ident(name)).collect();
        self.tree.list(&names)
    }

    /// An expression statement or an assignment.
    pub(super) fn assignment(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let first = children.required();
        let mut targets = Scratch::from_elem(self.expression(first), 1);
        self.check_prefixes(first, children.next_rule() == Some(Rule::assign));
        let operator = loop {
            match children.pop() {
                Some(operator) if operator.rule == Rule::assign => break operator,
                Some(target) => targets.push(self.expression(target)),
                None if targets.len() == 1 => return targets[0],
                None => return self.expected_at(node.end, "`=` after this list"),
            }
        };
        let values: Scratch<ExprId> = children.iter().map(|value| self.expression(value)).collect();
        let op = BinaryOp::spelled(self.text(operator).trim_end_matches('='));
        let form = match (op, &targets[..], &values[..]) {
            (None, &[target], &[value]) => Expr::Assign { target, value },
            (Some(op), &[target], &[value]) => Expr::Update { op, target, value },
            (None, ..) => Expr::AssignMany { targets: self.tree.list(&targets), values: self.tree.list(&values) },
            (Some(op), ..) => {
                let title = format!("`{op}=` takes one target and one value");
                let diagnostic = Diagnostic::new(Code::Syntax, self.span(operator.range()), title);
                return self.fault(diagnostic.hint("only a plain `=` assigns several at once"));
            }
        };
        self.add(node.range(), form)
    }
}
