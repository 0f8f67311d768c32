//! The shape of a function's control flow: the order of its blocks, and which dominate which.

use smallvec::SmallVec;
use sx_ir::{BlockId, Table};

pub type Neighbours = SmallVec<[BlockId; 2]>;

const ENTRY: BlockId = BlockId(0);

#[derive(Clone, Default)]
struct Node {
    /// The reachable blocks that lead here, each once.
    predecessors: Neighbours,
    /// The nearest strict dominator.
    parent: BlockId,
    /// Its position in a preorder of the dominator tree, and how many blocks it dominates, itself included.
    position: u32,
    size: u32,
}

pub struct Graph {
    /// The reachable blocks in reverse postorder, which keeps to their given order where it can.
    pub order: Vec<BlockId>,
    nodes: Table<BlockId, Node>,
}

impl Graph {
    pub fn new(successors: impl IntoIterator<Item = Neighbours>) -> Self {
        let latest_first = |mut targets: Neighbours| {
            targets.sort_unstable_by(|a, b| b.cmp(a));
            targets.dedup();
            targets
        };
        let successors: Table<BlockId, _> = successors.into_iter().map(latest_first).collect();
        let mut graph = Self { order: Vec::new(), nodes: successors.keys().map(|_| Node::default()).collect() };
        let mut search = Search { numbers: successors.keys().map(|_| None).collect(), visits: Vec::new() };
        search.visit(ENTRY, 0, &successors, &mut graph);
        graph.order.reverse();
        search.find_dominators(&mut graph);
        graph.number_dominator_tree();
        graph
    }

    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.nodes[block].predecessors
    }

    /// Where the block comes in `dominators_first`.
    pub fn position(&self, block: BlockId) -> u32 {
        self.nodes[block].position
    }

    /// The reachable blocks, each directly followed by all that it dominates.
    pub fn dominators_first(&self) -> Vec<BlockId> {
        let mut blocks = self.order.clone();
        self.order.iter().for_each(|&block| blocks[self.position(block) as usize] = block);
        blocks
    }

    /// Whether every path from the entry to `block` passes through `dominator`.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        let Node { position, size, .. } = self.nodes[dominator];
        (position..position + size).contains(&self.position(block))
    }

    /// For each block, the joins where its dominance ends.
    pub fn frontiers(&self) -> Table<BlockId, Neighbours> {
        let mut frontiers: Table<BlockId, _> = self.nodes.keys().map(|_| Neighbours::new()).collect();
        for &join in &self.order {
            for mut block in self.predecessors(join).iter().copied() {
                while block != self.nodes[join].parent && frontiers[block].last() != Some(&join) {
                    frontiers[block].push(join);
                    block = self.nodes[block].parent;
                }
            }
        }
        frontiers
    }

    fn number_dominator_tree(&mut self) {
        for &block in self.order.iter().rev() {
            self.nodes[block].size += 1;
            let Node { parent, size, .. } = self.nodes[block];
            if block != ENTRY {
                // For now, its distance from its parent.
                self.nodes[block].position = self.nodes[parent].size + 1;
                self.nodes[parent].size += size;
            }
        }
        for &block in &self.order {
            self.nodes[block].position += self.position(self.nodes[block].parent);
        }
    }
}

/// A block in a depth-first search. The other fields hold numbers in the order of that search.
#[derive(Clone, Copy)]
struct Visit {
    block: BlockId,
    dominator: usize,
    semidominator: usize,
    /// A block above it in the search, and the least semidominator on the way up to there.
    ancestor: usize,
    least: usize,
}

/// The Semi-NCA algorithm. petgraph's iterative one is quadratic when thousands of blocks jump to one cleanup.
struct Search {
    numbers: Table<BlockId, Option<usize>>,
    visits: Vec<Visit>,
}

impl Search {
    fn visit(&mut self, block: BlockId, parent: usize, successors: &Table<BlockId, Neighbours>, graph: &mut Graph) {
        let number = self.visits.len();
        self.numbers[block] = Some(number);
        self.visits.push(Visit { block, dominator: parent, semidominator: parent, ancestor: parent, least: number });
        for &next in &successors[block] {
            graph.nodes[next].predecessors.push(block);
            if self.numbers[next].is_none() {
                self.visit(next, number, successors, graph);
            }
        }
        graph.order.push(block);
    }

    fn find_dominators(&mut self, graph: &mut Graph) {
        for number in (1..self.visits.len()).rev() {
            let mut least = self.visits[number].semidominator;
            for &predecessor in graph.predecessors(self.visits[number].block) {
                least = self.numbers[predecessor].map_or(least, |from| least.min(self.least_above(from, number)));
            }
            (self.visits[number].semidominator, self.visits[number].least) = (least, least);
        }
        for number in 1..self.visits.len() {
            let Visit { block, mut dominator, semidominator, .. } = self.visits[number];
            while dominator > semidominator {
                dominator = self.visits[dominator].dominator;
            }
            self.visits[number].dominator = dominator;
            graph.nodes[block].parent = self.visits[dominator].block;
        }
    }

    /// The least semidominator from `number` up to its first ancestor at or before `limit`. It shortens that path.
    fn least_above(&mut self, number: usize, limit: usize) -> usize {
        let Visit { ancestor, least, .. } = self.visits[number];
        if ancestor > limit {
            self.visits[number].least = least.min(self.least_above(ancestor, limit));
            self.visits[number].ancestor = self.visits[ancestor].ancestor;
        }
        self.visits[number].least
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use petgraph::algo::dominators::simple_fast;
    use petgraph::graph::{DiGraph, NodeIndex};

    #[test]
    fn dominance_agrees_with_petgraph_on_arbitrary_graphs() {
        let mut state = 1_u64;
        let mut below = |limit: u32| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 33) as u32 % limit
        };
        for size in (2..30).cycle().take(500) {
            let successors: Vec<Neighbours> =
                (0..size).map(|_| (0..=below(3)).map(|_| BlockId(1 + below(size - 1))).collect()).collect();
            let edges = (0..).zip(&successors).flat_map(|(from, targets)| targets.iter().map(move |to| (from, to.0)));
            let expected = simple_fast(&DiGraph::<(), ()>::from_edges(edges), NodeIndex::new(0));
            let graph = Graph::new(successors);
            for &block in &graph.order {
                let dominators: Vec<_> = expected.dominators(block.0.into()).unwrap().collect();
                for &other in &graph.order {
                    assert_eq!(graph.dominates(other, block), dominators.contains(&other.0.into()));
                }
            }
        }
    }
}
