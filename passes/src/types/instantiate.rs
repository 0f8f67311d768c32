//! Copies a template for one set of compile-time arguments, with each use of a parameter replaced by its argument.
//!
//! ```text
//! half :: <T>(n: T) -> T { n / 2; }    =>    // half(u8) with T = u8, asked for by main at app.sx:4:5
//!                                            <T>(n: u8) -> u8 { n / 2; }
//! ```
//!
//! Inference asks for an instance once it has found the arguments at a call, and then reads the copy. Any other
//! declaration passes through unchanged, and leaves its templates behind for later.

use sx_ir::languages::instantiated::{self, Bound, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Binder, Const, Ident, Name, Site, Span, Type};

/// One instance of a template, and why it is needed.
pub struct Request<'a> {
    pub name: Name,
    pub requester: Name,
    pub site: Span,
    pub own_arguments: Vec<Bound>,
    /// The argument for a parameter of this template, or of one around it.
    pub argument: &'a dyn Fn(Ident) -> Option<(Const, Type)>,
}

/// Also returns the templates in the declarations.
pub fn declarations(tree: &from::Tree) -> (Tree, Vec<from::ExprId>) {
    let mut pass = Instantiate { trees: Trees::new(tree), argument: &|_| None, templates: Vec::new() };
    (pass.run(), pass.templates)
}

/// Also returns the template's own node in the copy.
pub fn template(tree: &from::Tree, template: from::ExprId, request: &Request) -> (Tree, ExprId) {
    let mut pass = Instantiate { trees: Trees::for_part(tree), argument: request.argument, templates: Vec::new() };
    let (definition, arguments) = (pass.expr(template), pass.list(&request.own_arguments));
    let &Request { name, requester, site, .. } = request;
    let root = pass.add(tree.at(template), Expr::Instance { name, arguments, requester, site: Site(site), definition });
    let root = pass.list(&[root]);
    (pass.trees.finish(root), definition)
}

struct Instantiate<'a> {
    trees: Trees<'a>,
    argument: &'a dyn Fn(Ident) -> Option<(Const, Type)>,
    templates: Vec<from::ExprId>,
}

impl<'a> Translate<'a> for Instantiate<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn expr(&mut self, node: from::ExprId) -> ExprId {
        if may_be_template(self.from(), node) {
            self.templates.push(node);
        }
        instantiated::walk_expr(self, node)
    }

    fn on_local(&mut self, at: Span, binder: Binder) -> ExprId {
        match (self.argument)(binder.0) {
            Some((value, ty)) => self.add(at, Expr::Argument { parameter: binder, value, ty }),
            None => self.add(at, Expr::Local { binder }),
        }
    }
}

fn may_be_template(tree: &from::Tree, node: from::ExprId) -> bool {
    match tree[node] {
        from::Expr::Function { generics, params, .. } => {
            !generics.is_empty() || tree[params].iter().any(|param| param.is_comptime || param.is_variadic)
        }
        from::Expr::Struct { params, .. } | from::Expr::Protocol { params, .. } => !params.is_empty(),
        from::Expr::Impl { generics, .. } => !generics.is_empty(),
        _ => false,
    }
}
