//! Declares each field and variable by itself, and spells out the shorthand of a struct literal.
//!
//! ```text
//! struct { x, y: f32; }          a, b : T;          .{ x = 1, y }
//! struct { x: f32; y: f32; }     a : T; b : T;      .{ x = 1, y = y }
//! ```

use crate::Context;
use sx_ir::languages::fielded::{Element, Expr, ExprId, Member, MemberId, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Code, Diagnostic, Ident, Marks, Span};

/// Groups within the types of groups multiply.
const COPY_LIMIT: usize = 4096;

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    DesugarFields { trees: Trees::new(tree), context, group: Vec::new(), variables: Vec::new(), copies: 1 }.run()
}

struct DesugarFields<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// The fields before the last of the group that was just translated.
    group: Vec<MemberId>,
    /// The same, for a group of variables.
    variables: Vec<ExprId>,
    /// How many names will each have a copy of the current node.
    copies: usize,
}

impl DesugarFields<'_> {
    /// Translates what each of `count` names will have a copy of.
    fn for_group(&mut self, count: usize, shared: from::ExprId) -> ExprId {
        let (outer, at) = (self.copies, self.from().at(shared));
        if outer > 1 && count > 1 && outer * count > COPY_LIMIT {
            let diagnostic = Diagnostic::new(Code::Limit, at, "this is declared too many times over");
            self.context.report(diagnostic.hint("give the types that enclose it names of their own"));
            return self.add(at, Expr::Error);
        }
        self.copies *= count;
        let shared = self.expr(shared);
        self.copies = outer;
        shared
    }
}

impl<'a> Translate<'a> for DesugarFields<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn members(&mut self, list: List<from::MemberId>) -> List<MemberId> {
        let mut members = Vec::with_capacity(list.len());
        for &member in &self.from()[list] {
            let last = self.member(member);
            members.extend(self.group.drain(..).chain([last]));
        }
        self.list(&members)
    }

    fn exprs(&mut self, list: List<from::ExprId>) -> List<ExprId> {
        let mut items = Scratch::new();
        for &item in &self.from()[list] {
            let last = self.expr(item);
            items.extend(self.variables.drain(..));
            items.push(last);
        }
        self.list(&items)
    }

    fn on_variables(&mut self, at: Span, names: List<Ident>, ty: from::ExprId) -> ExprId {
        let ty = Some(self.for_group(names.len(), ty));
        for &name in &self.from()[names] {
            let variable =
                self.add(name.span.to(at), Expr::Variable { marks: Marks::default(), name, ty, value: None });
            self.variables.push(variable);
        }
        self.variables.pop().unwrap_or_else(|| self.add(at, Expr::Error))
    }

    fn on_fields(&mut self, at: Span, names: List<Ident>, ty: from::ExprId, default: Option<from::ExprId>) -> MemberId {
        let (ty, default) = (self.for_group(names.len(), ty), default.map(|it| self.for_group(names.len(), it)));
        for &name in &self.from()[names] {
            let slot = self.add(name.span.to(at), Member::Slot { name, ty, default });
            self.group.push(slot);
        }
        self.group.pop().unwrap_or_else(|| self.add(at, Member::Anonymous { ty }))
    }

    fn on_struct_literal(&mut self, at: Span, ty: Option<from::ExprId>, fields: List<from::Element>) -> ExprId {
        let from = self.from();
        let ty = ty.map(|ty| self.expr(ty));
        let named = from[fields].iter().find_map(|field| field.name);
        let mut elements = Scratch::<Element>::new();
        for field in &from[fields] {
            let name = match (field.name, named, from[field.value]) {
                (None, Some(_), from::Expr::Name { name }) => Some(name),
                (None, Some(named), _) => {
                    self.context.report(
                        Diagnostic::new(
                            Code::BadAggregate,
                            from.at(field.value),
                            "this value needs the name of its field",
                        )
                        .related(named.span, "because this field is named")
                        .hint("name every field, as in `x = 1`, or none; a bare `x` is short for `x = x`"),
                    );
                    return self.add(at, Expr::Error);
                }
                (name, ..) => name,
            };
            elements.push(Element { name, value: self.expr(field.value) });
        }
        let fields = self.list(&elements);
        self.add(at, Expr::StructLiteral { ty, fields })
    }
}
