//! Pieces of source, as inference reads them.

use super::{Arity, ScopeId};
use std::rc::Rc;
use sx_ir::Span;
use sx_ir::languages::instantiated::{Expr, ExprId, Param, Tree};

pub type SourceId = ExprId;

/// A source tree, and the scope in which to read it.
#[derive(Clone)]
pub struct Env {
    pub tree: Rc<Tree>,
    pub scope: ScopeId,
}

impl Env {
    /// For work that reads no source.
    pub fn empty(scope: ScopeId) -> Self {
        Self { tree: Rc::new(Tree::new(())), scope }
    }

    pub fn at(&self, node: SourceId) -> Fragment {
        Fragment { env: self.clone(), node }
    }

    pub fn within(&self, scope: ScopeId) -> Self {
        Self { tree: self.tree.clone(), scope }
    }
}

/// A source node, with what its names mean.
#[derive(Clone)]
pub struct Fragment {
    pub env: Env,
    pub node: SourceId,
}

impl Fragment {
    pub fn form(&self) -> Expr {
        self.env.tree[self.node]
    }

    pub fn span(&self) -> Span {
        self.env.tree.at(self.node)
    }

    /// The parameters of a function or a generic type.
    pub fn params(&self) -> &[Param] {
        match self.form() {
            Expr::Function { params, .. } | Expr::Struct { params, .. } | Expr::Protocol { params, .. } => {
                &self.env.tree[params]
            }
            _ => &[],
        }
    }

    pub fn arity(&self) -> Arity {
        Arity::of(self.params().iter().map(|param| (param.is_variadic, param.default.is_some())))
    }

    /// Whether this is a function that has an instance for each set of compile-time arguments.
    pub fn is_generic(&self) -> bool {
        let Expr::Function { generics, .. } = self.form() else { return false };
        let is_slice = |param: &Param| param.ty.is_some_and(|ty| matches!(self.env.tree[ty], Expr::SliceType { .. }));
        let is_pack = |param: &Param| param.is_variadic && !is_slice(param);
        !generics.is_empty() || self.params().iter().any(|param| param.is_comptime || is_pack(param))
    }

    pub fn is_builtin(&self) -> bool {
        matches!(self.form(), Expr::Function { body: Some(body), .. } if matches!(self.env.tree[body], Expr::Builtin))
    }
}
