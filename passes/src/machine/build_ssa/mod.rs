//! Removes variables: a read becomes the value that was set, and where paths meet with different values, a parameter
//! of the block. Unreachable blocks go, and blocks and values are numbered afresh so that definitions come first.
//!
//! ```text
//! b0: set n, 0;  jump b1                            b0: jump b1(0)
//! b1: %1 = get n;  %2 = add %1, 1;  set n, %2       b1(%1): %2 = add %1, 1
//!     jump b1                                           jump b1(%2)
//! ```

mod placement;
mod promotion;
#[cfg(test)]
mod tests;

use super::graph::Graph;
use crate::Context;
use promotion::Promotion;
use sx_ir::languages::ssa::{Block, Edge, Inst, InstId, Translate, Tree, Trees, from, walk_inst};
use sx_ir::tree::{List, Scratch};
use sx_ir::{BlockId, Dest, Key, Parameter, Span, Table, Value, Variable};

pub fn run(tree: &from::Tree, _: &mut Context) -> Tree {
    let blocks = &tree[tree.root];
    let graph = Graph::new(blocks.iter().map(|block| tree.edges(block.exit).map(|edge| edge.target).collect()));
    let mut labels: Table<BlockId, _> = blocks.iter().map(|block| block.label).collect();
    for (position, &block) in graph.order.iter().enumerate() {
        labels[block] = BlockId::from_index(position);
    }
    let promotion = Promotion::new(tree, &graph);
    let numbers = promotion.values.keys().map(|_| None).collect();
    let mut pass = BuildSsa { trees: Trees::new(tree), promotion, labels, numbers, current: BlockId::default() };
    pass.trees.to.tables.values = Table::default();
    for (position, &param) in tree.tables.params.iter().enumerate() {
        if let Parameter::Scalar(value) = param {
            pass.trees.to.tables.params[position] = Parameter::Scalar(pass.value(value));
        }
    }
    let blocks: Vec<_> = graph.order.iter().map(|block| pass.block(blocks[block.index()])).collect();
    let root = pass.list(&blocks);
    pass.trees.finish(root)
}

struct BuildSsa<'a> {
    trees: Trees<'a>,
    promotion: Promotion<'a>,
    /// The new number of each block, and of each value that has been met.
    labels: Table<BlockId, BlockId>,
    numbers: Table<Value, Option<Value>>,
    current: BlockId,
}

impl<'a> Translate<'a> for BuildSsa<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn value(&mut self, value: Value) -> Value {
        let value = self.promotion.resolve(value);
        *self.numbers[value].get_or_insert_with(|| self.trees.to.tables.values.push(self.promotion.values[value]))
    }

    fn inst(&mut self, node: from::InstId) -> InstId {
        let node = walk_inst(self, node);
        let mut inst = self.trees.to[node];
        if let Some(dest) = inst.dest_mut() {
            dest.0 = self.value(dest.0);
        }
        self.trees.to[node] = inst;
        node
    }

    fn on_block(&mut self, label: BlockId, insts: List<from::InstId>, exit: from::ExitId) -> Block {
        let from = self.from();
        self.current = label;
        let start = from[insts].first().map_or(from.at(exit), |&first| from.at(first));
        let (mut params, mut kept) = (Scratch::new(), Scratch::new());
        for (variable, param) in self.promotion.params[label].clone() {
            params.push(Dest(self.value(param)));
            if from.tables.variables[variable].source.is_some() {
                kept.push(self.on_set(start, variable, param));
            }
        }
        for &inst in from[insts].iter().filter(|&&inst| promotion::is_kept(from, inst)) {
            kept.push(self.inst(inst));
        }
        Block { label: self.labels[label], params: self.list(&params), insts: self.list(&kept), exit: self.exit(exit) }
    }

    fn on_edge(&mut self, target: BlockId) -> Edge {
        let held = |&(variable, _): &(Variable, Value)| self.promotion.at_end(variable, self.current);
        let args: Scratch<_> = self.promotion.params[target].iter().map(held).collect();
        let args: Scratch<_> = args.into_iter().map(|arg| self.value(arg)).collect();
        Edge { target: self.labels[target], args: self.list(&args) }
    }

    fn on_set(&mut self, at: Span, variable: Variable, value: Value) -> InstId {
        let value = self.value(value);
        self.add(at, Inst::Note { variable, value })
    }

    /// A read shows what the variable holds just as a write does, but that is never news, so blocks leave it out.
    fn on_get(&mut self, at: Span, dest: Dest, variable: Variable) -> InstId {
        self.on_set(at, variable, dest.0)
    }
}
