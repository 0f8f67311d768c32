//! Finds the joins where a variable may arrive with different values: the iterated dominance frontier of its writes.

use crate::machine::graph::{Graph, Neighbours};
use sx_ir::languages::flat::{Inst, Tree};
use sx_ir::{BlockId, Key, Table, Variable};

#[derive(Default)]
struct Usage {
    /// The blocks that write it.
    writers: Neighbours,
    /// Whether some block reads it before writing it.
    crosses_blocks: bool,
    /// Whether its first write fails to come before every other mention on every path.
    is_undeclared: bool,
}

/// Calls `place` for each such join. `blocks` are the reachable ones, dominators first.
pub fn for_each_join(tree: &Tree, graph: &Graph, blocks: &[BlockId], mut place: impl FnMut(BlockId, Variable)) {
    let usages = find_usages(tree, graph, blocks);
    let frontiers = graph.frontiers();
    let mut latest: Table<BlockId, Option<Variable>> = frontiers.keys().map(|_| None).collect();
    let mut pending = Vec::new();
    for (variable, usage) in usages.iter().filter(|(_, usage)| usage.crosses_blocks) {
        // Outside what its declaration dominates a variable is dead, and following it there could take quadratic time.
        let declaration = if usage.is_undeclared { None } else { usage.writers.first().copied() };
        let is_in_scope = |join| declaration.is_none_or(|block| block != join && graph.dominates(block, join));
        pending.extend_from_slice(&usage.writers);
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if is_in_scope(join) && latest[join].replace(variable) != Some(variable) {
                    place(join, variable);
                    pending.push(join);
                }
            }
        }
    }
}

fn find_usages(tree: &Tree, graph: &Graph, blocks: &[BlockId]) -> Table<Variable, Usage> {
    let mut usages: Table<Variable, _> = tree.tables.variables.keys().map(|_| Usage::default()).collect();
    for &block in blocks {
        for &inst in &tree[tree[tree.root][block.index()].insts] {
            let (Inst::Get { variable, .. } | Inst::Set { variable, .. }) = tree[inst] else { continue };
            let usage = &mut usages[variable];
            if usage.writers.last() == Some(&block) {
                continue;
            }
            match tree[inst] {
                Inst::Set { .. } => usage.writers.push(block),
                _ => usage.crosses_blocks = true,
            }
            usage.is_undeclared |= usage.writers.first().is_none_or(|&first| !graph.dominates(first, block));
        }
    }
    usages
}
