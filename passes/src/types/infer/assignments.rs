//! `=`, `+=` and `a, b = …`. Whether the target may be written is left to `check-mutability`.

use super::convert::Strength;
use super::{Infer, Reason, SourceId, Want};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{BinaryOp, Code, Diagnostic, Name, Span, Type};

impl Infer<'_, '_> {
    /// `None` for `_`, which takes any value and keeps none.
    fn target(&mut self, source: SourceId) -> Option<ExprId> {
        let name = match self.source(source) {
            Form::Unbound { name } => name.name,
            Form::Local { binder } => binder.0.name,
            _ => Name::EMPTY,
        };
        (name != Name::UNDERSCORE).then(|| self.changed_place(source))
    }

    fn changed_place(&mut self, source: SourceId) -> ExprId {
        let node = self.value(source, Want::Any);
        if matches!(self.form(node), Expr::Constant { .. }) && !self.is_poison(node) {
            let at = self.source_span(source);
            let diagnostic = Diagnostic::new(
                Code::NotAssignable,
                at,
                format!("`{}` is a constant, and cannot be assigned", self.text(at)),
            );
            let declared = match self.source(source) {
                Form::Local { binder } => binder.0.span,
                Form::Global { def, .. } => self.compiler.items.defs[def].name.span,
                _ => Span::NONE,
            };
            return self.fail(diagnostic.related(declared, "declare it with `:=` to make it a variable"));
        }
        self.note_change(node);
        node
    }

    fn store(&mut self, at: Span, target: ExprId, value: ExprId) -> ExprId {
        self.add_over(&[target, value], at, Type::VOID, Expr::Assign { target, value })
    }

    pub(super) fn assign(&mut self, at: Span, target: SourceId, value: SourceId) -> ExprId {
        let Some(target) = self.target(target) else { return self.statement(value) };
        let whole = self.unnarrowed(target);
        let value = self.check(value, self.ty(whole), Reason::Target(self.span(target)));
        self.forget_narrowing(target);
        self.store(at, whole, value)
    }

    /// The place again, in a form that can be used twice, or late, after the statements in `setup`.
    pub(super) fn pinned(&mut self, place: ExprId, setup: &mut Vec<ExprId>) -> ExprId {
        let is_variable = matches!(self.form(place), Expr::Local { .. } | Expr::Global { .. } | Expr::Capture { .. });
        if is_variable || self.is_poison(place) {
            return place;
        }
        let pointer = self.address_of(self.span(place), place);
        let pointer = self.share(pointer, setup);
        self.through_pointer(pointer)
    }

    pub(super) fn update(&mut self, at: Span, op: BinaryOp, target: SourceId, value: SourceId) -> ExprId {
        let (target, mut statements) = (self.changed_place(target), Vec::new());
        let target = self.as_operand(target);
        let target = if self.is_plain_read(target) { target } else { self.pinned(target, &mut statements) };
        let ty = self.ty(target);
        let hint = if op.is_shift() || matches!(self.types().kind(ty), sx_ir::TypeKind::ManyPointer(_)) {
            Type::S64
        } else {
            ty
        };
        let value = self.check_with(ty, Reason::Target(self.span(target)), Strength::Implicit, |this, want| {
            let operand =
                this.value(value, if let Want::Literals(_) = want { Want::Literals(hint) } else { Want::Hint(hint) });
            this.apply_operator(at, op, target, operand, Some(ty))
        });
        let store = self.store(at, target, value);
        self.after(&statements, store)
    }

    pub(super) fn assign_many(&mut self, at: Span, targets: List<SourceId>, values: List<SourceId>) -> ExprId {
        let (mut statements, values) = (Vec::new(), self.source_list(values));
        let written: Vec<_> = self.source_list(targets).into_iter().map(|target| self.target(target)).collect();
        let pin = |this: &mut Self, target, statements: &mut _| this.pinned(this.unnarrowed(target), statements);
        let places: Vec<_> =
            written.iter().map(|target| target.map(|target| pin(self, target, &mut statements))).collect();
        let reason = |this: &Self, place: ExprId| Reason::Target(this.span(place));
        let nodes: Vec<_> = if let [tuple] = values[..] {
            let tuple = self.value(tuple, Want::Any);
            let elements = self.exactly(tuple, places.len(), &mut statements).into_iter().zip(&places);
            elements
                .map(|(node, place)| place.map_or(node, |place| self.coerce(node, self.ty(place), reason(self, place))))
                .collect()
        } else if values.len() == places.len() {
            let value_for = |(&value, place): (_, &Option<_>)| match *place {
                Some(place) => self.check(value, self.ty(place), reason(self, place)),
                None => self.settled(value, Want::Any),
            };
            values.iter().zip(&places).map(value_for).collect()
        } else {
            let title = format!("there are {} targets, but {} values", places.len(), values.len());
            return self.fail(Diagnostic::new(Code::BadAggregate, at, title));
        };
        let nodes: Vec<_> = nodes.into_iter().map(|node| self.share(node, &mut statements)).collect();
        written.into_iter().flatten().for_each(|target| _ = self.forget_narrowing(target));
        for (place, node) in places.into_iter().zip(nodes) {
            statements.extend(place.map(|place| self.store(at, place, node)));
        }
        self.block_of(at, Type::VOID, &statements, None)
    }
}
