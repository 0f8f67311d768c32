//! The types of operands, results, edges and calls.

use super::{Verdict, require};
use rustc_hash::FxHashSet;
use sx_ir::languages::ssa::{Edge, Exit, Inst, Tree};
use sx_ir::{
    CastOp, Class, Dest, Intrinsic, Key, MachineOp, Parameter, Program, Scalar, Signature, Test, Type, Types, Value,
    ValueInfo, ValueKind,
};

pub fn check(tree: &Tree, program: &Program) -> Verdict {
    let checker = Checker { tree, types: &program.types };
    let signature = checker.signature(program.functions[tree.tables.instance].signature)?;
    checker.parameters(signature)?;
    for (value, &info) in tree.tables.values.iter() {
        require(checker.fits(info), || format!("the constant %{} is no `{}`", value.0, info.scalar))?;
    }
    for block in &tree[tree.root] {
        let label = block.label.0;
        for (position, &inst) in tree[block.insts].iter().enumerate() {
            checker.inst(tree[inst]).map_err(|fault| format!("in instruction {position} of b{label}, {fault}"))?;
        }
        let edges = tree.edges(block.exit).try_for_each(|edge| checker.edge(edge));
        let exit = edges.and_then(|()| checker.exit(tree[block.exit], signature));
        exit.map_err(|fault| format!("in the exit of b{label}, {fault}"))?;
    }
    Ok(())
}

struct Checker<'a> {
    tree: &'a Tree,
    types: &'a Types,
}

fn is_int(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::I8 | Scalar::I16 | Scalar::I32 | Scalar::I64)
}

fn applies(op: MachineOp, scalar: Scalar) -> Verdict {
    use MachineOp::{And, FloatAdd, FloatDivide, FloatMultiply, FloatRemainder, FloatSubtract, Or, Xor};
    let applies = match op {
        FloatAdd | FloatSubtract | FloatMultiply | FloatDivide | FloatRemainder => scalar.is_float(),
        And | Or | Xor => is_int(scalar) || scalar == Scalar::Bool,
        _ => is_int(scalar),
    };
    require(applies, || format!("`{op}` does not apply to `{scalar}`"))
}

impl Checker<'_> {
    fn scalar(&self, value: Value) -> Scalar {
        self.tree.tables.scalar(value)
    }

    fn all(&self, values: &[Value], expected: Scalar) -> Verdict {
        self.each(values, &vec![expected; values.len()])
    }

    fn each(&self, values: &[Value], expected: &[Scalar]) -> Verdict {
        let found: Vec<_> = values.iter().map(|&value| self.scalar(value)).collect();
        let listed = |scalars: &[Scalar]| scalars.iter().map(|scalar| scalar.spelling()).collect::<Vec<_>>().join(", ");
        require(found == expected, || format!("({}) stands where ({}) is needed", listed(&found), listed(expected)))
    }

    fn fits(&self, ValueInfo { scalar, kind }: ValueInfo) -> bool {
        match kind {
            ValueKind::Register | ValueKind::Undefined => true,
            ValueKind::Int(bits) if scalar == Scalar::Bool => bits <= 1,
            ValueKind::Int(bits) => !scalar.is_float() && u128::from(bits) >> (8 * self.size(scalar)) == 0,
            ValueKind::Float(_) => scalar.is_float(),
            ValueKind::Slot(_) | ValueKind::Symbol(_) => scalar == Scalar::Pointer,
        }
    }

    fn size(&self, scalar: Scalar) -> u64 {
        scalar.size(self.types.pointer_size)
    }

    fn signature(&self, ty: Type) -> Result<Signature, String> {
        self.types.signature(ty).ok_or_else(|| format!("`{}` is no function type", self.types.name(ty)))
    }

    /// What stands for a value of that type where it crosses a call.
    fn passed(&self, ty: Type) -> Option<Scalar> {
        match self.types.class(ty) {
            Class::Nothing => None,
            Class::Scalar(scalar) => Some(scalar),
            Class::Memory => Some(Scalar::Pointer),
        }
    }

    fn parameters(&self, signature: Signature) -> Verdict {
        let frame = &self.tree.tables;
        let agrees = |(param, &ty): (&Parameter, &Type)| match (*param, self.types.class(ty)) {
            (Parameter::Nothing, Class::Nothing) => true,
            (Parameter::Scalar(value), Class::Scalar(scalar)) => self.scalar(value) == scalar,
            (Parameter::Memory(slot), Class::Memory) => {
                frame.slots.get(slot).is_some_and(|slot| slot.layout == self.types.layout(ty))
            }
            _ => false,
        };
        let agree =
            frame.params.len() == signature.params.len() && frame.params.iter().zip(signature.params).all(agrees);
        require(agree, || "the parameters are not those of the signature".into())
    }

    fn inst(&self, inst: Inst) -> Verdict {
        use Scalar::{Bool, I64, Pointer};
        match inst {
            Inst::Load { address, .. } | Inst::Store { address, .. } | Inst::Zero { target: address, .. } => {
                self.all(&[address], Pointer)
            }
            Inst::Copy { target, source, .. } => self.all(&[target, source], Pointer),
            Inst::Offset { dest, base, .. } => self.all(&[dest.0, base], Pointer),
            Inst::Element { dest, base, index, .. } => self.each(&[dest.0, base, index], &[Pointer, Pointer, I64]),
            Inst::Arithmetic { dest, op, left, right } => {
                applies(op, self.scalar(dest.0)).and(self.all(&[left, right], self.scalar(dest.0)))
            }
            Inst::Lanes { op, lane, target, left, right, .. } => {
                applies(op, lane).and(self.all(&[target, left, right], Pointer))
            }
            Inst::Compare { dest, test, left, right } => {
                let scalar = self.scalar(left);
                let applies = match test {
                    Test::FloatEqual | Test::FloatNotEqual | Test::FloatLess | Test::FloatLessOrEqual => {
                        scalar.is_float()
                    }
                    Test::SignedLess | Test::SignedLessOrEqual => is_int(scalar),
                    Test::Equal | Test::NotEqual | Test::UnsignedLess | Test::UnsignedLessOrEqual => !scalar.is_float(),
                };
                require(applies, || format!("`{test}` does not apply to `{scalar}`"))?;
                self.each(&[dest.0, right], &[Bool, scalar])
            }
            Inst::Cast { dest, op, value } => self.cast(op, self.scalar(value), self.scalar(dest.0)),
            Inst::Select { dest, condition, then, otherwise } => {
                self.all(&[condition], Bool).and(self.all(&[then, otherwise], self.scalar(dest.0)))
            }
            Inst::Intrinsic { dest, op, args } => self.intrinsic(dest, op, &self.tree[args]),
            Inst::Call { dest, into, callee, args, signature, fixed } => {
                let Signature { params, result } = self.signature(signature)?;
                let expected: Vec<_> = params.iter().filter_map(|&param| self.passed(param)).collect();
                self.all(&[callee], Pointer).and(self.each(&self.tree[args], &expected))?;
                require(fixed.is_none_or(|fixed| fixed as usize <= params.len()), || "`fixed` is too large".into())?;
                let (register, memory) = if self.types.class(result) == Class::Memory {
                    (None, Some(Pointer))
                } else {
                    (self.passed(result), None)
                };
                self.each(dest.map(|dest| dest.0).as_slice(), register.as_slice())?;
                self.each(into.as_slice(), memory.as_slice())
            }
            Inst::Note { variable, value } => {
                let variable = self.tree.tables.variables.get(variable).filter(|variable| variable.source.is_some());
                self.all(&[value], variable.ok_or("the variable has no name")?.scalar)
            }
        }
    }

    fn cast(&self, op: CastOp, from: Scalar, to: Scalar) -> Verdict {
        let are_ints = is_int(from) && is_int(to);
        let applies = match op {
            CastOp::Truncate => are_ints && self.size(from) > self.size(to),
            CastOp::ZeroExtend if from == Scalar::Bool => is_int(to),
            CastOp::ZeroExtend | CastOp::SignExtend => are_ints && self.size(from) < self.size(to),
            CastOp::SignedToFloat | CastOp::UnsignedToFloat => is_int(from) && to.is_float(),
            CastOp::FloatToSigned | CastOp::FloatToUnsigned => from.is_float() && is_int(to),
            CastOp::FloatResize => from.is_float() && to.is_float() && from != to,
            CastOp::FloatNegate => from.is_float() && from == to,
            CastOp::PointerToInt => from == Scalar::Pointer && is_int(to),
            CastOp::IntToPointer => is_int(from) && to == Scalar::Pointer,
        };
        require(applies, || format!("`{op}` does not take `{from}` to `{to}`"))
    }

    fn intrinsic(&self, dest: Option<Dest>, op: Intrinsic, args: &[Value]) -> Verdict {
        use Scalar::{I8, I64, Pointer};
        match (op, dest.map(|dest| self.scalar(dest.0))) {
            (Intrinsic::MoveBytes, None) => self.each(args, &[Pointer, Pointer, I64]),
            (Intrinsic::FillBytes, None) => self.each(args, &[Pointer, I8, I64]),
            (_, Some(int)) if op.is_atomic() => self.each(args, &[Pointer, int, int, I64]),
            (Intrinsic::Pow, Some(float)) if float.is_float() => self.each(args, &[float; 2]),
            (Intrinsic::Sqrt | Intrinsic::Sin | Intrinsic::Cos | Intrinsic::Floor | Intrinsic::Ceil, Some(float))
                if float.is_float() =>
            {
                self.each(args, &[float])
            }
            _ => Err(format!("`{op}` has the wrong result")),
        }
    }

    fn edge(&self, Edge { target, args }: Edge) -> Verdict {
        let params = &self.tree[self.tree[self.tree.root][target.index()].params];
        self.each(&self.tree[args], &params.iter().map(|param| self.scalar(param.0)).collect::<Vec<_>>())
    }

    fn exit(&self, exit: Exit, Signature { params, result }: Signature) -> Verdict {
        match exit {
            Exit::Jump { .. } | Exit::Unreachable => Ok(()),
            Exit::Branch { condition, .. } => self.all(&[condition], Scalar::Bool),
            Exit::Return { value } => self.each(value.as_slice(), self.passed(result).as_slice()),
            Exit::TailCall { callee, args } => {
                let expected: Vec<_> = params.iter().filter_map(|&param| self.passed(param)).collect();
                self.all(&[callee], Scalar::Pointer).and(self.each(&self.tree[args], &expected))
            }
            Exit::Switch { subject, choices, .. } => {
                let (scalar, mut seen) = (self.scalar(subject), FxHashSet::default());
                require(is_int(scalar), || format!("the subject is a `{scalar}`"))?;
                self.tree[choices].iter().try_for_each(|choice| {
                    self.all(&[choice.key], scalar)?;
                    let is_new =
                        matches!(self.tree.tables.values[choice.key].kind, ValueKind::Int(bits) if seen.insert(bits));
                    require(is_new, || "a key is repeated or is no constant".into())
                })
            }
        }
    }
}
