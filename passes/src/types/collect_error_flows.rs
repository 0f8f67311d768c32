//! Moves each flow of tags from one error set to another out of the tree and into the program's graph of sets. The code
//! needs nothing for it, since a tag is the same number in every set.
//!
//! ```text
//! try flow(parse(s), set of parse -> set of load)    =>    try parse(s)
//! ```

use super::infer_error_sets::{Flow, Source};
use crate::Context;
use sx_ir::languages::collected::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Known, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    if let Some((_, set)) = context.program.types.failable(tree.tables.result) {
        context.error_graph.add_function(tree.tables.instance, set);
    }
    CollectErrorFlows { trees: Trees::new(tree), context }.run()
}

struct CollectErrorFlows<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

impl<'a> Translate<'a> for CollectErrorFlows<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_error_flow(&mut self, at: Typed, value: from::ExprId, source: Type, target: Type) -> ExprId {
        let (from, graph) = (self.from(), &mut self.context.error_graph);
        if let from::Expr::Constant { value } = from[value]
            && let Known::Tag(tag) = *value.known()
        {
            graph.add(Flow { source: Source::Tag(tag), target, span: at.span });
            return self.add(at, Expr::Constant { value });
        }
        graph.add(Flow { source: Source::Set(source), target, span: at.span });
        let (is_retyped, value) = (from.at(value).ty != at.ty, self.expr(value));
        if is_retyped { self.add(at, Expr::Reinterpret { value }) } else { value }
    }
}
