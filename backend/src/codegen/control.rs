//! Blocks and the edges between them. A block's parameters become phis.

use super::Result;
use super::function::{Function, Target};
use crate::Error;
use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValueEnum, InstructionValue};
use sx_ir::languages::native::{Block, Choice, Edge, Exit, Inst, InstId};
use sx_ir::{BlockId, Key, Parameter, SourceName, Value, ValueKind};

/// Up to here, comparing in turn compiles faster than a `switch`, which the fast selector does not know.
const LONGEST_CHAIN: usize = 8;

/// The odds that clang gives to `__builtin_expect`.
const UNLIKELY_WEIGHTS: [u64; 2] = [1, 2000];

impl<'ctx> Function<'_, '_, 'ctx> {
    pub fn translate_blocks(&mut self) -> Result<()> {
        let blocks = &self.tree[self.tree.root];
        self.blocks.push(Target { block: self.current, params: Vec::new(), is_reached: true });
        for block in &blocks[1..] {
            let params = &self.tree[block.params];
            let types: Vec<_> = params.iter().map(|param| self.unit.scalar_type(self.scalar(param.0))).collect();
            let target = self.new_target(&types)?;
            params.iter().zip(&target.params).for_each(|(&param, phi)| self.define(param, phi.as_basic_value()));
            self.blocks.push(target);
        }
        // A block waits until an edge reaches it, so those that dominate it have defined their values.
        self.waiting.push(BlockId(0));
        while let Some(label) = self.waiting.pop() {
            self.enter_block(self.blocks[label].block);
            self.translate_block(blocks[label.index()])?;
        }
        self.finish_shared_return()
    }

    fn translate_block(&mut self, block: Block) -> Result<()> {
        let insts = &self.tree[block.insts];
        // What has no line counts as prologue, which a debugger passes before it stops and shows the arguments.
        let prologue = insts.iter().take_while(|&&inst| block.label == BlockId(0) && self.takes_argument(inst)).count();
        for (index, &inst) in insts.iter().enumerate() {
            if index >= prologue {
                self.locate(self.tree.at(inst));
            }
            self.translate_inst(self.tree[inst])?;
        }
        self.locate(self.tree.at(block.exit));
        self.translate_exit(self.tree[block.exit])
    }

    /// Whether the instruction only moves an argument to the home of its parameter.
    fn takes_argument(&self, inst: InstId) -> bool {
        let frame = &self.tree.tables;
        let is_own = |home: Option<SourceName>, value| {
            let param = home.and_then(|home| frame.params.get(home.param? as usize));
            matches!(param, Some(&Parameter::Scalar(argument)) if argument == value)
        };
        match self.tree[inst] {
            Inst::Enter { .. } => true,
            Inst::Note { variable, value } => is_own(frame.variables[variable].source, value),
            Inst::Store { address, value, .. } => {
                matches!(frame.values[address].kind, ValueKind::Slot(slot) if is_own(frame.slots[slot].source, value))
            }
            Inst::Copy { .. } => self.tree.at(inst) == self.unit.plan.program.functions[frame.instance].span,
            _ => false,
        }
    }

    fn translate_exit(&mut self, exit: Exit) -> Result<()> {
        match exit {
            Exit::Jump { edge } => self.jump(edge)?,
            Exit::Branch { condition, then, otherwise, is_unlikely } => {
                let condition = self.int(condition)?;
                let then = if then.target == otherwise.target { self.own_block(then)? } else { self.follow(then)? };
                let otherwise = self.follow(otherwise)?;
                let branch = self.builder.build_conditional_branch(condition, then, otherwise)?;
                if is_unlikely && !self.unit.is_fast {
                    self.mark_unlikely(branch)?;
                }
            }
            Exit::Switch { subject, choices, otherwise } => self.switch(subject, &self.tree[choices], otherwise)?,
            Exit::Leave { results } => self.leave(&self.tree[results])?,
            Exit::TailCallC { callee, args } => self.tail_call(callee, &self.tree[args])?,
            Exit::Unreachable => drop(self.builder.build_unreachable()?),
        }
        Ok(())
    }

    fn switch(&mut self, subject: Value, choices: &[Choice], otherwise: Edge) -> Result<()> {
        if self.unit.is_fast && choices.len() <= LONGEST_CHAIN {
            let subject = self.stored_value(subject)?.into_int_value();
            for choice in choices {
                let key = self.stored_value(choice.key)?.into_int_value();
                let is_chosen = self.builder.build_int_compare(IntPredicate::EQ, subject, key, "")?;
                let (chosen, next) = (self.follow(choice.edge)?, self.block_after_current());
                self.builder.build_conditional_branch(is_chosen, chosen, next)?;
                self.enter_block(next);
            }
            return self.jump(otherwise);
        }
        let subject = self.int(subject)?;
        self.isolate()?;
        let cases = choices.iter().map(|choice| Ok((self.int(choice.key)?, self.own_block(choice.edge)?)));
        let cases = cases.collect::<Result<Vec<_>>>()?;
        self.builder.build_switch(subject, self.own_block(otherwise)?, &cases)?;
        Ok(())
    }

    fn mark_unlikely(&self, branch: InstructionValue<'ctx>) -> Result<()> {
        let context = self.unit.context;
        let [taken, passed] = UNLIKELY_WEIGHTS.map(|weight| context.i32_type().const_int(weight, false).into());
        let weights = context.metadata_node(&[context.metadata_string("branch_weights").into(), taken, passed]);
        branch.set_metadata(weights, context.get_kind_id("prof")).map_err(Error::internal)
    }

    fn jump(&mut self, edge: Edge) -> Result<()> {
        self.builder.build_unconditional_branch(self.follow(edge)?)?;
        Ok(())
    }

    /// Passes the edge's arguments from the current block, and gives the block to branch to.
    fn follow(&mut self, edge: Edge) -> Result<BasicBlock<'ctx>> {
        let args = self.tree[edge.args].iter().map(|&arg| self.value(arg)).collect::<Result<Vec<_>>>()?;
        let target = &mut self.blocks[edge.target];
        if !std::mem::replace(&mut target.is_reached, true) {
            self.waiting.push(edge.target);
        }
        Ok(target.take(&args, self.current))
    }

    /// Like `follow`, for an edge whose target others from this block may share, which a phi cannot tell apart.
    fn own_block(&mut self, edge: Edge) -> Result<BasicBlock<'ctx>> {
        if edge.args.is_empty() {
            return self.follow(edge);
        }
        let (source, between) = (self.current, self.block_after_current());
        self.enter_block(between);
        self.jump(edge)?;
        self.enter_block(source);
        Ok(between)
    }

    /// Starts a new block before an instruction that the fast selector does not know.
    pub fn isolate(&mut self) -> Result<()> {
        if self.unit.is_fast && self.current.get_first_instruction().is_some() {
            let next = self.block_after_current();
            self.builder.build_unconditional_branch(next)?;
            self.enter_block(next);
        }
        Ok(())
    }

    /// A block at the end of the function, with a phi of each type.
    pub fn new_target(&self, types: &[BasicTypeEnum<'ctx>]) -> Result<Target<'ctx>> {
        let block = self.unit.context.append_basic_block(self.llvm, "");
        self.unit.builder.position_at_end(block);
        let params = types.iter().map(|&ty| Ok(self.unit.builder.build_phi(ty, "")?)).collect::<Result<_>>()?;
        Ok(Target { block, params, is_reached: false })
    }

    fn block_after_current(&self) -> BasicBlock<'ctx> {
        self.unit.context.insert_basic_block_after(self.current, "")
    }

    pub fn enter_block(&mut self, block: BasicBlock<'ctx>) {
        self.builder.position_at_end(block);
        self.current = block;
    }
}

impl<'ctx> Target<'ctx> {
    /// Takes the arguments of an edge from `source`, and gives the block to branch to.
    pub fn take(&self, args: &[BasicValueEnum<'ctx>], source: BasicBlock<'ctx>) -> BasicBlock<'ctx> {
        self.params.iter().zip(args).for_each(|(phi, arg)| phi.add_incoming(&[(arg, source)]));
        self.block
    }
}
