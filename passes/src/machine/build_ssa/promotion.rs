//! Works out which value each read of a variable sees, and which block parameters that takes.

use super::placement::for_each_join;
use crate::machine::graph::Graph;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sx_ir::languages::flat::{Block, Inst, InstId, Tree};
use sx_ir::{BlockId, Key, Table, Value, ValueInfo, ValueKind, Variable};

pub struct Promotion<'a> {
    tree: &'a Tree,
    graph: &'a Graph,
    /// The function's values, and after them those made here.
    pub values: Table<Value, ValueInfo>,
    pub params: Table<BlockId, SmallVec<[(Variable, Value); 2]>>,
    /// What each value has turned out to be.
    aliases: Table<Value, Value>,
    /// What the variable holds from each position of `Graph::dominators_first` on. Looking an argument up in it costs
    /// nothing for the many parameters that no one reads.
    histories: Table<Variable, SmallVec<[(u32, Value); 3]>>,
}

/// Whether the instruction has a successor in SSA. A write has one for the debugger, if it has anything to show.
pub fn is_kept(tree: &Tree, inst: InstId) -> bool {
    match tree[inst] {
        Inst::Get { .. } => false,
        Inst::Set { variable, value } => {
            tree.tables.variables[variable].source.is_some() && tree.tables.values[value].kind != ValueKind::Undefined
        }
        _ => true,
    }
}

impl<'a> Promotion<'a> {
    pub fn new(tree: &'a Tree, graph: &'a Graph) -> Self {
        let values = tree.tables.values.clone();
        let params = tree[tree.root].iter().map(|_| SmallVec::new()).collect();
        let mut this =
            Self { tree, graph, aliases: values.keys().collect(), values, params, histories: Table::default() };
        this.start_undefined();
        let blocks = graph.dominators_first();
        let (first_param, mut owners) = (this.values.len(), Vec::new());
        for_each_join(tree, graph, &blocks, |join, variable| {
            let param =
                this.add(ValueInfo { scalar: tree.tables.variables[variable].scalar, kind: ValueKind::Register });
            this.params[join].push((variable, param));
            owners.push(Some((join, variable)));
        });
        this.follow_writes(&blocks);
        if !owners.is_empty() {
            this.drop_unread_params(first_param, owners);
            while this.drop_trivial_params() {}
        }
        this
    }

    pub fn resolve(&mut self, mut value: Value) -> Value {
        while self.aliases[value] != value {
            self.aliases[value] = self.aliases[self.aliases[value]];
            value = self.aliases[value];
        }
        value
    }

    /// What the variable holds at the end of the block.
    pub fn at_end(&self, variable: Variable, block: BlockId) -> Value {
        let history = &self.histories[variable];
        history[history.partition_point(|&(since, _)| since <= self.graph.position(block)) - 1].1
    }

    fn block(&self, label: BlockId) -> Block {
        self.tree[self.tree.root][label.index()]
    }

    fn add(&mut self, info: ValueInfo) -> Value {
        self.aliases.push(self.values.next_key());
        self.values.push(info)
    }

    fn start_undefined(&mut self) {
        let existing = self.values.iter().filter(|(_, info)| info.kind == ValueKind::Undefined);
        let mut undefined: FxHashMap<_, _> = existing.map(|(value, info)| (info.scalar, value)).collect();
        for (_, variable) in self.tree.tables.variables.iter() {
            let info = ValueInfo { scalar: variable.scalar, kind: ValueKind::Undefined };
            let value = *undefined.entry(info.scalar).or_insert_with(|| self.add(info));
            self.histories.push(smallvec::smallvec![(0, value)]);
        }
    }

    fn follow_writes(&mut self, blocks: &[BlockId]) {
        // The writes in the blocks that dominate the current one, each with the value that it replaced.
        let mut replaced: Vec<(BlockId, Variable, Value)> = Vec::new();
        for &block in blocks {
            while let Some((_, variable, old)) = replaced.pop_if(|write| !self.graph.dominates(write.0, block)) {
                self.record(block, variable, old);
            }
            for (variable, param) in self.params[block].clone() {
                replaced.push((block, variable, self.record(block, variable, param)));
            }
            for &inst in &self.tree[self.block(block).insts] {
                match self.tree[inst] {
                    Inst::Get { dest, variable } => self.aliases[dest.0] = self.at_end(variable, block),
                    Inst::Set { variable, value } => {
                        replaced.push((block, variable, self.record(block, variable, value)))
                    }
                    _ => {}
                }
            }
        }
    }

    /// Notes what the variable holds from this point of the block on, and gives what it held before.
    fn record(&mut self, block: BlockId, variable: Variable, value: Value) -> Value {
        let old = self.at_end(variable, block);
        self.histories[variable].push((self.graph.position(block), value));
        old
    }

    /// `unread` has the block and variable of each parameter, whose values are numbered from `first`.
    fn drop_unread_params(&mut self, first: usize, mut unread: Vec<Option<(BlockId, Variable)>>) {
        let (tree, mut read) = (self.tree, Vec::new());
        for block in self.graph.order.iter().map(|&label| self.block(label)) {
            for &inst in tree[block.insts].iter().filter(|&&inst| is_kept(tree, inst)) {
                tree.for_each_in_inst(inst, &mut |value| read.push(value));
            }
            tree.for_each_in_exit(block.exit, &mut |value| read.push(value));
        }
        while let Some(value) = read.pop() {
            let index = self.resolve(value).index().checked_sub(first);
            if let Some((join, variable)) = index.and_then(|index| unread[index].take()) {
                read.extend(self.graph.predecessors(join).iter().map(|&from| self.at_end(variable, from)));
            }
        }
        for &block in &self.graph.order {
            self.params[block].retain(|(_, param)| unread[param.index() - first].is_none());
        }
    }

    /// Replaces each parameter that is only ever given one value. One round settles all but those that wait for a back
    /// edge, so the number of rounds is bounded by how loops nest.
    fn drop_trivial_params(&mut self) -> bool {
        let (graph, mut has_dropped) = (self.graph, false);
        for &join in &graph.order {
            let mut params = std::mem::take(&mut self.params[join]);
            params.retain(|&mut (variable, param)| {
                let args = graph.predecessors(join).iter().map(|&from| self.resolve(self.at_end(variable, from)));
                let mut others = args.filter(|&arg| arg != param);
                let only = others.next().filter(|&first| others.all(|arg| arg == first));
                self.aliases[param] = only.unwrap_or(param);
                has_dropped |= only.is_some();
                only.is_none()
            });
            self.params[join] = params;
        }
        has_dropped
    }
}
