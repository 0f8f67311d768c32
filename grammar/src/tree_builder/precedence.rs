//! Gives a flat list of operands and operators its shape, by precedence climbing.

use super::Builder;
use crate::nodes::{Node, Nodes, Rule};
use sx_ir::languages::parsed::{Expr, ExprId, Link};
use sx_ir::tree::Scratch;
use sx_ir::{BinaryOp, Code, CompareOp, Diagnostic};

#[derive(Clone, Copy)]
enum Operator {
    Pipe,
    Coalesce,
    Or,
    And,
    Compare(CompareOp),
    Is,
    Binary(BinaryOp),
}

impl Operator {
    fn spelled(text: &str) -> Option<Self> {
        match text {
            "|>" => Some(Self::Pipe),
            "is" => Some(Self::Is),
            "??" => Some(Self::Coalesce),
            "or" | "||" => Some(Self::Or),
            "and" | "&&" => Some(Self::And),
            _ => BinaryOp::spelled(text).map(Self::Binary).or_else(|| CompareOp::spelled(text).map(Self::Compare)),
        }
    }

    fn precedence(self) -> u8 {
        match self {
            Self::Pipe => 1,
            Self::Coalesce => 2,
            Self::Or => 3,
            Self::And => 4,
            Self::Binary(BinaryOp::Or) => 5,
            Self::Binary(BinaryOp::Xor) => 6,
            Self::Binary(BinaryOp::And) => 7,
            Self::Compare(_) => 8,
            Self::Is => 9,
            Self::Binary(BinaryOp::ShiftLeft | BinaryOp::ShiftRight) => 10,
            Self::Binary(BinaryOp::Add | BinaryOp::Subtract) => 11,
            Self::Binary(BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder) => 12,
        }
    }
}

/// An expression with its extent, which includes the parentheses that its own span leaves out.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub node: ExprId,
    pub start: usize,
    pub end: usize,
}

impl Builder<'_> {
    pub(super) fn operations(&mut self, mut nodes: Nodes) -> ExprId {
        self.climb(&mut nodes, 0).node
    }

    /// Takes an operand, and the operators after it that bind more tightly than `floor`.
    fn climb(&mut self, nodes: &mut Nodes, floor: u8) -> Operand {
        let mut left = self.operand(nodes, false);
        while let Some(operator) = self.operator(nodes, floor) {
            let mut right = self.climb(nodes, operator.precedence());
            let form = match operator {
                Operator::Pipe => Expr::Pipe { value: left.node, call: right.node },
                Operator::Or => Expr::Or { left: left.node, right: right.node },
                Operator::And => Expr::And { left: left.node, right: right.node },
                Operator::Binary(op) => Expr::Binary { op, left: left.node, right: right.node },
                Operator::Is => {
                    self.check_negated_subject(left, right);
                    self.variant_test(left.node, right.node)
                }
                Operator::Coalesce => {
                    right = self.fallbacks(nodes, right);
                    Expr::Coalesce { left: left.node, right: right.node }
                }
                Operator::Compare(op) => {
                    let mut links = Scratch::from_elem(Link { op, right: right.node }, 1);
                    while let Some(Operator::Compare(op)) = self.operator(nodes, operator.precedence() - 1) {
                        right = self.climb(nodes, operator.precedence());
                        links.push(Link { op, right: right.node });
                    }
                    Expr::Comparisons { first: left.node, rest: self.tree.list(&links) }
                }
            };
            left = self.join(left, right, form);
        }
        left
    }

    /// `subject is written`, where the grammar has read the variant and its binding as an expression.
    fn variant_test(&mut self, subject: ExprId, written: ExprId) -> Expr {
        let (pattern, binding) = match self.tree[written] {
            Expr::Call { callee, args }
                if let [payload] = self.tree[args]
                    && let Expr::Name { name } = self.tree[payload] =>
            {
                (callee, Some(name))
            }
            _ => (written, None),
        };
        if !matches!(self.tree[pattern], Expr::Variant { .. } | Expr::Field { .. } | Expr::ErrorTag { .. }) {
            let diagnostic = Diagnostic::new(Code::Syntax, self.tree.at(written), "`is` must be followed by a variant");
            self.fault(diagnostic.hint("write `is .variant` or `is .variant(name)`; `==` compares values"));
        }
        Expr::Is { subject, pattern, binding }
    }

    /// The right side of a `??`, which groups to the right. It loops, since the chain may be of any length.
    fn fallbacks(&mut self, nodes: &mut Nodes, mut last: Operand) -> Operand {
        let precedence = Operator::Coalesce.precedence();
        let mut earlier = Vec::new();
        while self.operator(nodes, precedence - 1).is_some() {
            earlier.push(std::mem::replace(&mut last, self.climb(nodes, precedence)));
        }
        let coalesce = |left: Operand, right: Operand| Expr::Coalesce { left: left.node, right: right.node };
        earlier.into_iter().rfold(last, |right, left| self.join(left, right, coalesce(left, right)))
    }

    fn join(&mut self, left: Operand, right: Operand, form: Expr) -> Operand {
        Operand { node: self.add(left.start..right.end, form), start: left.start, end: right.end }
    }

    /// Takes the next operator if it binds more tightly than `floor`.
    fn operator(&mut self, nodes: &mut Nodes, floor: u8) -> Option<Operator> {
        let mut rest = *nodes;
        let node = rest.eat(Rule::infix)?;
        let operator = Operator::spelled(self.text(node)).filter(|operator| operator.precedence() > floor)?;
        *nodes = rest;
        self.check_logical_spelling(node);
        if !matches!(operator, Operator::Or | Operator::Coalesce) {
            self.refuse_jump(rest.first());
        }
        Some(operator)
    }

    fn refuse_jump(&mut self, node: Node) {
        if matches!(node.rule, Rule::return_jump | Rule::raise_jump | Rule::break_jump | Rule::continue_jump) {
            let (span, keyword) = self.token(node.start);
            let diagnostic = Diagnostic::new(Code::Misplaced, span, format!("`{keyword}` has no value to operate on"));
            self.fault(diagnostic.hint("of the operators, only `??` and `or` can have a jump on their right"));
        }
    }
}
