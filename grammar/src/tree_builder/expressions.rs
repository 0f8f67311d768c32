//! Operands: a primary expression or type, with its prefixes and suffixes.

use super::precedence::Operand;
use super::{Builder, Level};
use crate::nodes::{Node, Nodes, Rule};
use sx_ir::languages::parsed::{Element, Expr, ExprId};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Code, Diagnostic, LiteralKind, Name, Truth, UnaryOp};

impl Builder<'_> {
    /// Builds any node that is a whole expression.
    pub(super) fn expression(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let literal = |kind| Expr::Literal { kind, text: Name::new(self.text(node)) };
        let form = match node.rule {
            Rule::expr | Rule::binary | Rule::handler | Rule::path | Rule::constraint => {
                return self.nested(node.start, |builder| builder.operations(children));
            }
            Rule::reference | Rule::name | Rule::category => Expr::Name { name: self.ident(node) },
            Rule::number => literal(LiteralKind::Number),
            Rule::character => literal(LiteralKind::Character),
            Rule::string => literal(LiteralKind::String),
            Rule::heredoc => literal(LiteralKind::Heredoc),
            Rule::constant if self.text(node) == "null" => Expr::Null,
            Rule::constant => Expr::Bool { value: Truth(self.text(node) == "true") },
            Rule::undefined => Expr::Undefined,
            Rule::caller => Expr::Caller,
            Rule::builtin => Expr::Builtin,
            Rule::variant_literal => Expr::Variant { name: self.ident(children.required()) },
            Rule::error_tag => Expr::ErrorTag { name: self.ident(children.required()) },
            Rule::struct_literal | Rule::array_literal => self.aggregate_literal(node, None),
            Rule::spread => Expr::Spread { value: self.expression(children.required()) },
            Rule::run | Rule::run_block | Rule::run_parens => Expr::Run { value: self.expression(children.required()) },
            Rule::return_jump if children.eat(Rule::tail).is_some() => {
                Expr::TailReturn { call: self.expression(children.required()) }
            }
            Rule::return_jump => Expr::Return { value: children.pop().map(|value| self.expression(value)) },
            Rule::raise_jump => Expr::Raise { error: self.expression(children.required()) },
            Rule::break_jump => Expr::Break { label: children.pop().map(|label| self.ident(label)) },
            Rule::continue_jump => Expr::Continue { label: children.pop().map(|label| self.ident(label)) },
            Rule::named_element => {
                Expr::Named { name: self.ident(children.required()), value: self.expression(children.required()) }
            }
            Rule::present => {
                Expr::Present { name: self.ident(children.required()), value: self.expression(children.required()) }
            }
            Rule::while_loop => Expr::While {
                label: self.label(&mut children),
                condition: self.expression(children.required()),
                body: self.block(children.required(), Level::Body),
            },
            Rule::introduce => Expr::Introduce {
                name: self.ident(children.required()),
                constraints: self.list(children, Self::expression),
            },
            Rule::closure_type => Expr::ClosureType {
                params: self.parameter_types(children.required(), true),
                result: self.result(&mut children),
            },
            Rule::failable => {
                Expr::FailableType { values: List::EMPTY, set: children.pop().map(|set| self.expression(set)) }
            }
            Rule::foreign => return self.foreign(node),
            Rule::ty => return self.ty(node),
            Rule::block => return self.block(node, Level::Body),
            Rule::assignment | Rule::single_assignment => return self.assignment(node),
            Rule::if_expression => return self.conditional(node, Level::Body),
            Rule::for_loop => return self.for_loop(node),
            Rule::struct_type | Rule::union_type | Rule::enum_type | Rule::protocol | Rule::error_set => {
                return self.aggregate(node);
            }
            _ => return self.missing(node),
        };
        self.add(node.range(), form)
    }

    /// Builds a node in type position, where `(T)` is a tuple.
    pub(super) fn ty(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let is_function_type = || children.iter().map(|child| child.rule).eq([Rule::parens, Rule::result]);
        if node.rule == Rule::ty || (node.rule == Rule::expr && (children.only().is_some() || is_function_type())) {
            self.nested(node.start, |builder| builder.operand(&mut children, true).node)
        } else {
            self.expression(node)
        }
    }

    /// Takes the nodes up to the next operator. Suffixes bind first, then prefixes, then `catch`.
    pub(super) fn operand(&mut self, nodes: &mut Nodes, is_type: bool) -> Operand {
        let mut prefixes = Scratch::<Node>::new();
        while nodes.next_rule().is_some_and(is_prefix) {
            let prefix = nodes.required();
            if prefix.rule == Rule::array {
                self.check_array_type(prefix, nodes.first());
            }
            prefixes.push(prefix);
        }
        let primary = nodes.required();
        let mut operand = match (prefixes.last().copied(), primary.rule) {
            (Some(cast), Rule::missing_value) if cast.rule == Rule::cast => {
                prefixes.pop();
                self.call_of_cast(cast)
            }
            (_, Rule::parens) => self.parenthesized(primary, nodes, is_type),
            _ => Operand { node: self.expression(primary), start: primary.start, end: primary.end },
        };
        while !matches!(nodes.next_rule(), None | Some(Rule::infix | Rule::catch)) {
            operand = self.suffix(operand, nodes.required());
        }
        for prefix in prefixes.into_iter().rev() {
            let form = self.prefix(prefix, operand.node);
            operand = Operand { node: self.add(prefix.start..operand.end, form), start: prefix.start, ..operand };
        }
        while let Some(catch) = nodes.eat(Rule::catch) {
            operand = self.suffix(operand, catch);
        }
        operand
    }

    fn prefix(&mut self, node: Node, operand: ExprId) -> Expr {
        match node.rule {
            Rule::pointer => Expr::PointerType { pointee: operand },
            Rule::optional => Expr::OptionalType { payload: operand },
            Rule::slice => Expr::SliceType { element: operand },
            Rule::many_pointer => Expr::ManyPointerType { element: operand },
            Rule::terminated => Expr::TerminatedType { element: operand },
            Rule::array => Expr::ArrayType { len: self.expression(node.children.first()), element: operand },
            Rule::cast => {
                let parens = node.children.first();
                let ty = match self.enclosed(parens, Self::ty)[..] {
                    [ty] => ty,
                    _ => self.fault(
                        Diagnostic::new(Code::Syntax, self.span(parens.range()), "`cast` takes one type")
                            .hint("the value follows the parentheses: `cast(f64) n`"),
                    ),
                };
                Expr::Cast { ty, value: operand }
            }
            _ => match (self.text(node), UnaryOp::spelled(self.text(node))) {
                (_, Some(op)) => Expr::Unary { op, operand },
                ("@", _) => Expr::AddressOf { place: operand },
                ("xx", _) => Expr::AutoCast { value: operand },
                _ => Expr::Try { value: operand },
            },
        }
    }

    /// `cast` is not reserved: with no operand after it, `cast(x)` calls a function of that name.
    fn call_of_cast(&mut self, cast: Node) -> Operand {
        let range = cast.start..cast.start + "cast".len();
        let callee = self.add(range.clone(), Expr::Name { name: self.ident_at(range) });
        let args = self.enclosed_list(cast.children.first(), Self::expression);
        Operand { node: self.add(cast.range(), Expr::Call { callee, args }), start: cast.start, end: cast.end }
    }

    fn suffix(&mut self, operand: Operand, node: Node) -> Operand {
        let (base, mut children) = (operand.node, node.children);
        let form = match node.rule {
            Rule::field => Expr::Field { base, name: self.ident(children.required()) },
            Rule::optional_field => Expr::OptionalField { base, name: self.ident(children.required()) },
            Rule::call => Expr::Call { callee: base, args: self.arguments(node) },
            Rule::deref => Expr::Deref { pointer: base },
            Rule::unwrap => Expr::Unwrap { optional: base },
            Rule::index => self.index(node, base),
            Rule::catch => self.catch(children, base),
            _ => self.aggregate_literal(node, Some(base)),
        };
        Operand { node: self.add(operand.start..node.end, form), end: node.end, ..operand }
    }

    fn arguments(&mut self, call: Node) -> List<ExprId> {
        let mut first_named = None;
        self.enclosed_list(call, |builder, argument| {
            let span = builder.span(argument.range());
            if argument.rule == Rule::named_element {
                first_named.get_or_insert(span);
            } else if let Some(named) = first_named {
                let diagnostic = Diagnostic::new(Code::Syntax, span, "a positional argument cannot follow a named one");
                return builder
                    .fault(diagnostic.related(named, "this one is named").hint("name it too, or move it forward"));
            }
            builder.expression(argument)
        })
    }

    fn index(&mut self, node: Node, base: ExprId) -> Expr {
        let mut children = node.children;
        let start = (children.next_rule() != Some(Rule::up_to)).then(|| self.expression(children.required()));
        let up_to = children.eat(Rule::up_to);
        let end = up_to.filter(|up_to| up_to.children.next_rule().is_some()).map(|up_to| self.range_end(up_to));
        if let Some(unclosed) = children.eat(Rule::unclosed) {
            self.unclosed(node, unclosed.start);
        }
        match (start, up_to) {
            (Some(index), None) => Expr::Index { base, index },
            _ => Expr::Subslice { base, start, end },
        }
    }

    fn catch(&mut self, mut parts: Nodes, value: ExprId) -> Expr {
        let binding = parts.eat(Rule::name).map(|name| self.ident(name));
        let handler = parts.required();
        match (binding, handler.rule) {
            (None, _) | (_, Rule::block) => Expr::Catch { value, binding, handler: self.expression(handler) },
            (Some(binding), Rule::arms) => Expr::CatchMatch { value, binding, arms: self.arms(handler, Level::Body) },
            (Some(binding), _) => Expr::CatchValue { value, binding, handler: self.expression(handler) },
        }
    }

    fn aggregate_literal(&mut self, node: Node, ty: Option<ExprId>) -> Expr {
        if node.rule == Rule::array_literal {
            return Expr::ArrayLiteral { ty, elements: self.enclosed_list(node, Self::expression) };
        }
        let fields = self.enclosed_list(node, |builder, element| {
            let mut parts = element.children;
            match element.rule {
                Rule::named_element => {
                    Element { name: Some(builder.ident(parts.required())), value: builder.expression(parts.required()) }
                }
                _ => Element { name: None, value: builder.expression(element) },
            }
        });
        Expr::StructLiteral { ty, fields }
    }

    fn foreign(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let Some(library) = children.pop().map(|library| self.expression(library)) else {
            return self.fault(
                Diagnostic::new(Code::BadForeign, self.span(node.range()), "`#foreign` needs the name of a library")
                    .hint("declare one with `libc :: #library \"c\";` and write `#foreign libc`"),
            );
        };
        let symbol = children.pop().map(|symbol| self.expression(symbol));
        self.add(node.range(), Expr::Foreign { library, symbol })
    }
}

fn is_prefix(rule: Rule) -> bool {
    use Rule::{array, cast, many_pointer, optional, pointer, prefix, slice, terminated};
    matches!(rule, prefix | cast | pointer | optional | slice | many_pointer | terminated | array)
}
