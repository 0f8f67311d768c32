//! The forms that have members: structs, unions, enums, protocols, error sets and impls.

use super::Builder;
use crate::nodes::{Node, Nodes, Rule};
use std::ops::Range;
use sx_ir::languages::parsed::{Expr, ExprId, Member, MemberId};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Code, Diagnostic, Ident, Marks};

impl Builder<'_> {
    pub(super) fn aggregate(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        if node.rule == Rule::error_set {
            return self.error_set(node);
        }
        self.check_type_parameters(node);
        let is_flags = children.eat(Rule::flags).is_some();
        let backing = children.eat(Rule::ty).map(|backing| self.ty(backing));
        let mut is_inline = children.eat(Rule::inline_layout).is_some();
        let mut is_packed = children.eat(Rule::packed).is_some();
        let params = children.eat(Rule::parens).map_or(List::EMPTY, |parens| self.parameters(parens));
        is_inline |= children.eat(Rule::inline_layout).is_some();
        is_packed |= children.eat(Rule::packed).is_some();
        // A type that has lost a member is an error as a whole, so that uses of that member stay silent.
        let Some(members) = self.members(children.required(), node.rule) else {
            return self.error(self.span(node.range()));
        };
        let members = self.tree.list(&members);
        let form = match node.rule {
            Rule::struct_type => Expr::Struct { is_packed, params, members },
            Rule::union_type => Expr::Union { members },
            Rule::enum_type => Expr::Enum { is_flags, backing, members },
            _ => Expr::Protocol { is_inline, params, members },
        };
        self.add(node.range(), form)
    }

    pub(super) fn implementation(&mut self, node: Node) -> ExprId {
        let mut children = node.children;
        let (protocol, target) = (self.ty(children.required()), self.ty(children.required()));
        let mut functions = Scratch::new();
        for member in self.members(children.required(), node.rule).unwrap_or_default() {
            match self.tree[member] {
                Member::Nested { declaration } => functions.push(declaration),
                _ => self.reports.add(
                    Diagnostic::new(Code::Misplaced, self.tree.at(member), "an `impl` holds only methods")
                        .hint("fields belong in the struct"),
                ),
            }
        }
        let members = self.tree.list(&functions);
        self.add(node.range(), Expr::Impl { protocol, target, members })
    }

    fn error_set(&mut self, node: Node) -> ExprId {
        let tag = |builder: &mut Self, tag: Node| {
            if tag.rule == Rule::stray {
                builder.expected_at(tag.start, "the name of an error");
            }
            Some(builder.ident(tag))
        };
        let tags: Option<Scratch<Ident>> =
            self.sequence(node.children, &[',', ';'], tag, |_, _| None).into_iter().collect();
        match tags {
            Some(tags) if tags.is_empty() => self.fault(
                Diagnostic::new(Code::BadDeclaration, self.span(node.range()), "an error set cannot be empty")
                    .hint("list its tags: `error { NotFound, Denied }`"),
            ),
            Some(tags) => {
                let tags = self.tree.list(&tags);
                self.add(node.range(), Expr::ErrorSet { tags })
            }
            None => self.error(self.span(node.range())),
        }
    }

    /// The members in the braces of an `owner`, unless one of them is lost to a fault.
    fn members(&mut self, braces: Node, owner: Rule) -> Option<Scratch<MemberId>> {
        if braces.rule == Rule::missing_block {
            self.missing(braces);
            return None;
        }
        let terminators: &[char] = if owner == Rule::enum_type { &[';', ','] } else { &[';'] };
        let member = |builder: &mut Self, node: Node| {
            let form = builder.member(node, owner);
            Some(builder.tree.add(builder.span(node.range()), form))
        };
        let salvage = |builder: &mut Self, range: Range<usize>| {
            let declaration = builder.salvage(range.clone());
            let is_method = !matches!(owner, Rule::enum_type | Rule::protocol)
                && matches!(builder.tree[declaration], Expr::Constant { .. });
            is_method.then(|| builder.tree.add(builder.span(range), Member::Nested { declaration }))
        };
        self.sequence(braces.children, terminators, member, salvage).into_iter().collect()
    }

    fn member(&mut self, node: Node, owner: Rule) -> Member {
        match node.rule {
            Rule::member => self.named_member(node, owner),
            Rule::variant => self.variant(node),
            Rule::using => Member::Using { ty: self.ty(node.children.first()) },
            Rule::struct_type | Rule::union_type => Member::Anonymous { ty: self.aggregate(node) },
            _ => {
                let wanted = if owner == Rule::enum_type { "a variant" } else { "a field or a method" };
                Member::Anonymous { ty: self.expected_at(node.start, wanted) }
            }
        }
    }

    fn named_member(&mut self, node: Node, owner: Rule) -> Member {
        let mut parts = node.children;
        let names = self.names(&mut parts, Rule::word);
        let name = self.tree[names][0];
        let form = match required_method(parts) {
            Some(mut signature) if owner == Rule::protocol => {
                let parens = signature.required();
                let (params, result) = (self.parameters(parens), self.result(&mut signature));
                let function = Expr::Function { params, result, format: List::EMPTY, body: None };
                Expr::Constant {
                    marks: Marks::default(),
                    name,
                    ty: None,
                    value: self.add(parens.start..node.end, function),
                }
            }
            _ => self.binding(Marks::default(), name, parts),
        };
        let (title, hint) = match form {
            Expr::Constant { .. } if names.len() == 1 => {
                return Member::Nested { declaration: self.add(node.range(), form) };
            }
            Expr::Constant { .. } => ("constants are declared one at a time", "give each name its own `::`"),
            Expr::Variable { value: Some(value), .. } if matches!(self.tree[value], Expr::Foreign { .. }) => {
                ("a field cannot be `#foreign`", "declare a C global at the top level")
            }
            Expr::Variable { ty: Some(ty), value: default, .. } => return Member::Fields { names, ty, default },
            _ => ("a field needs a type", "write `name: Type = default;`"),
        };
        Member::Anonymous { ty: self.fault(Diagnostic::new(Code::Syntax, name.span, title).hint(hint)) }
    }

    fn variant(&mut self, node: Node) -> Member {
        let mut parts = node.children;
        let name = self.ident(parts.required());
        let value = parts.eat(Rule::definition).map(|value| self.definition(value));
        let payload = parts.pop().map(|payload| self.ty(payload));
        match (value, payload) {
            (Some(value), None) if is_function_or_type(self.tree[value]) => {
                let constant = Expr::Constant { marks: Marks::default(), name, ty: None, value };
                Member::Nested { declaration: self.add(node.range(), constant) }
            }
            _ => Member::Case { name, value, payload },
        }
    }
}

/// The parameters and result of `:: (…) -> T`, if that is all there is to a member.
fn required_method(parts: Nodes) -> Option<Nodes> {
    let signature = parts.only().filter(|node| node.rule == Rule::definition)?.children.first().children;
    let mut rest = signature;
    rest.eat(Rule::parens)?;
    rest.eat(Rule::result);
    rest.next_rule().is_none().then_some(signature)
}

fn is_function_or_type(form: Expr) -> bool {
    matches!(
        form,
        Expr::Function { .. } | Expr::Arrow { .. } | Expr::Struct { .. } | Expr::Union { .. } | Expr::Enum { .. }
    )
}
