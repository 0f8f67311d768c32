//! `=`, `+=` and `a, b = …`. Whether the target may be written is left to `check-mutability`.

use crate::queries::SourceId;
use crate::types::diagnose::{AggregateError, NameError, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId, Pair};
use sx_ir::tree::List;
use sx_ir::{BinaryOp, LocalKind, Name, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// `None` for `_`, which takes any value and keeps none.
    fn target(&mut self, source: SourceId) -> Option<ExprId> {
        let name = match self.source(source) {
            Form::Unbound { name } => name.name,
            Form::Local { binder } => binder.0.name,
            _ => Name::EMPTY,
        };
        if name == Name::UNDERSCORE {
            return None;
        }
        let place = self.changed_place(source);
        Some(match self.variable_in(place) {
            Some(pointer) if pointer.kind == LocalKind::ElementPointer => {
                self.fail(self.span(place), NameError::ElementPointerAssigned(pointer.name))
            }
            _ => place,
        })
    }

    fn changed_place(&mut self, source: SourceId) -> ExprId {
        let node = self.value(source, Want::Any);
        if matches!(self.form(node), Expr::Constant { .. }) && !self.is_poison(node) {
            let declared = match self.source(source) {
                Form::Local { binder } | Form::Argument { parameter: binder, .. } => binder.0.span,
                Form::Global { def, .. } => self.queries.def_name(def).span,
                _ => Span::NONE,
            };
            return self.fail(self.source_span(source), NameError::ConstantAssigned { declared });
        }
        self.note_change(node);
        self.flow.assigned = self.variable_of(node).map(|variable| (self.span(node), variable));
        node
    }

    pub fn assign(&mut self, at: Span, target: SourceId, value: SourceId) -> ExprId {
        let Some(written) = self.target(target) else { return self.statement(value) };
        let target = self.unnarrowed(written);
        let value = self.check(value, self.ty(target), Reason::Target(self.span(written)));
        self.forget_narrowing(written);
        self.add_over(&[target, value], at, Type::VOID, Expr::Assign { target, value })
    }

    pub fn update(&mut self, at: Span, op: BinaryOp, target: SourceId, value: SourceId) -> ExprId {
        let target = self.changed_place(target);
        let target = self.as_operand(target);
        let (ty, reason) = (self.ty(target), Reason::Target(self.span(target)));
        let want = match op.is_shift() || matches!(self.kind(target), TypeKind::ManyPointer(_)) {
            true => Want::Hint(Type::S64),
            false => Want::Offer(self.offer(Want::Type(ty, reason), ty)),
        };
        let (current, operand) = (self.add(self.span(target), ty, Expr::Current), self.value(value, want));
        let value = self.apply_operator(at, op, current, operand, Some(ty));
        let value = self.coerce(value, ty, reason);
        self.add_over(&[target, value], at, Type::VOID, Expr::Update { target, value })
    }

    pub fn assign_many(&mut self, at: Span, targets: List<SourceId>, values: List<SourceId>) -> ExprId {
        let written: Vec<_> = self.source_list(targets).into_iter().map(|target| self.target(target)).collect();
        let places: Vec<_> = written.iter().map(|target| target.map(|target| self.unnarrowed(target))).collect();
        let Some(values) = self.values_for(at, &places, &self.source_list(values)) else { return self.poison(at) };
        for target in written.into_iter().flatten() {
            self.forget_narrowing(target);
        }
        let pairs: Vec<_> = places.iter().zip(&values).map(|(&target, &value)| Pair { target, value }).collect();
        let operands: Vec<_> = places.into_iter().flatten().chain(values).collect();
        let pairs = self.list(&pairs);
        self.add_over(&operands, at, Type::VOID, Expr::AssignAll { pairs })
    }

    /// One value for each place, from as many expressions or from one tuple.
    fn values_for(&mut self, at: Span, places: &[Option<ExprId>], sources: &[SourceId]) -> Option<Vec<ExprId>> {
        let mut values = Vec::new();
        if let [tuple] = *sources {
            let (tuple, mut setup) = (self.value(tuple, Want::Any), Vec::new());
            for (element, &place) in self.exactly(tuple, places.len(), &mut setup).into_iter().zip(places) {
                let value = match place {
                    Some(place) => self.coerce(element, self.ty(place), Reason::Target(self.span(place))),
                    None => element,
                };
                values.push(self.after(&std::mem::take(&mut setup), value));
            }
        } else if sources.len() == places.len() {
            for (&source, &place) in sources.iter().zip(places) {
                values.push(match place {
                    Some(place) => self.check(source, self.ty(place), Reason::Target(self.span(place))),
                    None => self.settled(source, Want::Any),
                });
            }
        } else {
            self.report(at, AggregateError::UnevenAssignment { targets: places.len(), values: sources.len() });
            return None;
        }
        Some(values)
    }
}
