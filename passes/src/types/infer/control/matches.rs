//! `if subject == { case …: … }` and `subject is …`.

use crate::index::Receiver;
use crate::queries::{SourceId, TypeFilter};
use crate::types::check_matches::missing_cases;
use crate::types::diagnose::{Alternatives, FailureError, Need, PatternError};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Arm, Case, Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Binding, Category, Const, Ident, Known, LocalKind, Pattern, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub fn match_expr(
        &mut self,
        whole: SourceId,
        subject: SourceId,
        arms: List<instantiated::Arm>,
        want: Want,
    ) -> ExprId {
        let (at, arms) = (self.source_span(whole), self.source_list(arms));
        let subject = self.subject(subject, &arms);
        let (entry, exit) = (self.narrowed.clone(), self.new_label());
        let (mut earlier, mut bodies) = (Vec::new(), Vec::new());
        let (inferred, target) = self.jumping_to(exit, None, None, |this| {
            let arm = |arm: instantiated::Arm| {
                this.narrowed.clone_from(&entry);
                let arm = this.arm(subject, arm, &mut earlier, this.want_beside(&bodies, arm.body, want));
                bodies.push(arm.body);
                arm
            };
            arms.iter().copied().map(arm).collect::<Vec<_>>()
        });
        self.narrowed = entry;
        self.forget_assigned(whole);

        let default = arms.iter().position(|arm| arm.patterns.is_empty());
        if let Some(later) = default.and_then(|default| arms.get(default + 1)) {
            self.report(later.span, PatternError::AfterElse);
        }
        let (ty, bodies) = self.join(bodies, want, Alternatives::Arms);
        let is_faulty = self.is_poison(subject)
            || inferred.iter().zip(&arms).any(|(arm, source)| arm.cases.len() != source.patterns.len());
        let wants_value = want != Want::Nothing && self.hint(want) != Some(Type::VOID);
        // Which tags an inferred set has is known later, and then a match that must give a value is held to them.
        let is_owed_total =
            wants_value && self.types().is_inferred_set(self.ty(subject)) && self.ty(subject) != Type::ANY_TAG;
        let is_total = default.is_some()
            || is_faulty
            || is_owed_total
            || missing_cases(self.types(), self.ty(subject), &earlier).is_some_and(|missing| missing.is_empty());
        let needs_value =
            ty != Type::VOID && (ty != Type::NEVER || is_owed_total || (wants_value && want != Want::Result));
        if let Some(left_at) = target.left_at
            && needs_value
            && ty != Type::ERROR
        {
            return self.fail(left_at, PatternError::BreakWithoutValue);
        }
        if is_faulty {
            self.draft.orphans.extend(bodies);
            return self.poison(at);
        }
        let ty = if ty == Type::NEVER && !is_total { Type::VOID } else { ty };
        let mut typed: Vec<_> = inferred.into_iter().zip(bodies).map(|(arm, body)| Arm { body, ..arm }).collect();
        let otherwise = default.and_then(|default| typed.drain(default..).next()).map(|arm| arm.body);
        let arms = self.list(&typed);
        let body = self.add(at, ty, Expr::Match { subject, arms, otherwise, needs_value });
        if target.left_at.is_some() { self.add(at, Type::VOID, Expr::Labeled { label: exit, body }) } else { body }
    }

    /// `subject is pattern(binding)`, as a match that gives a `bool`. The binding stays in scope after it.
    pub fn variant_test(&mut self, at: Span, subject: SourceId, written: SourceId, binding: Option<Ident>) -> ExprId {
        let subject = self.subject_for(subject, &[written]);
        let (ty, span) = (self.ty(subject), self.source_span(written));
        let has_variants =
            matches!(self.kind(subject), TypeKind::Enum | TypeKind::Optional(_) | TypeKind::ErrorSet | TypeKind::Error);
        let pattern = if has_variants && !self.types().is_flags(ty) {
            self.pattern(written, ty)
        } else {
            self.report(self.span(subject), PatternError::NoVariants(ty));
            None
        };
        let binding = binding.and_then(|name| self.payload_binding(name, ty, pattern.as_slice(), 1));
        let Some(pattern) = pattern else { return self.poison(at) };
        let (cases, body) = (self.list(&[Case { span, pattern }]), self.boolean(at, true));
        let (arms, otherwise) = (self.list(&[Arm { cases, binding, body }]), Some(self.boolean(at, false)));
        self.add(at, Type::BOOL, Expr::Match { subject, arms, otherwise, needs_value: true })
    }

    pub fn subject(&mut self, source: SourceId, arms: &[instantiated::Arm]) -> ExprId {
        let patterns: Vec<_> = arms.iter().flat_map(|arm| self.source_list(arm.patterns)).collect();
        self.subject_for(source, &patterns)
    }

    fn subject_for(&mut self, source: SourceId, patterns: &[SourceId]) -> ExprId {
        let subject = self.settled(source, Want::Any);
        self.complete(self.ty(subject));
        // `.some` and `.none` may also be variants of the payload.
        let variants = self.types().as_enum(self.ty(subject)).map_or(&[][..], |payload| &payload.variants);
        let asks_presence = patterns.iter().any(|&pattern| match self.source(pattern) {
            Form::Variant { name } => {
                matches!(name.name.as_str(), "some" | "none") && variants.iter().all(|own| own.name != name.name)
            }
            form => matches!(form, Form::Null),
        });
        let subject = if asks_presence { self.as_tested(subject) } else { subject };
        let subject = self.through_pointer(subject);
        let (ty, types) = (self.ty(subject), self.types());
        let is_matchable =
            matches!(types.kind(ty), TypeKind::Bool | TypeKind::Enum | TypeKind::Optional(_) | TypeKind::Error);
        if is_matchable || types.int_shape(ty).is_some() || types.is_string(ty) {
            return subject;
        }
        self.fail(self.span(subject), PatternError::NotMatchable(ty))
    }

    fn arm(&mut self, subject: ExprId, arm: instantiated::Arm, earlier: &mut Vec<Pattern>, want: Want) -> Arm {
        let ty = self.ty(subject);
        let sources = self.source_list(arm.patterns).into_iter();
        let cases: Vec<_> = sources
            .filter_map(|source| Some(Case { span: self.source_span(source), pattern: self.pattern(source, ty)? }))
            .collect();
        let patterns: Vec<_> = cases.iter().map(|case| case.pattern).collect();
        if ty == Type::TYPE {
            let filter = TypeFilter { matched: patterns.clone(), taken_earlier: earlier.clone() };
            self.flow.type_arms.push((self.variable_of(subject), filter));
        }
        let (binding, body) = self.scoped(|this| {
            if patterns.is_empty() {
                this.source_list(arm.patterns).into_iter().for_each(|source| this.excuse_payload_in(source));
            }
            let binding = arm.binding.and_then(|name| this.payload_binding(name, ty, &patterns, arm.patterns.len()));
            (binding, this.branch(arm.body, want))
        });
        if ty == Type::TYPE {
            self.flow.type_arms.pop();
        }
        earlier.extend(patterns);
        Arm { cases: self.list(&cases), binding, body }
    }

    /// `case .circle(r):` has been refused, and the uses of `r` need no more said.
    fn excuse_payload_in(&mut self, pattern: SourceId) {
        if let Form::Call { args, .. } = self.source(pattern)
            && let &[only] = &self.env.tree[args]
            && let Form::Unbound { name } = self.source(only)
        {
            self.declare_faulty(name);
        }
    }

    fn payload_binding(&mut self, name: Ident, subject: Type, patterns: &[Pattern], written: usize) -> Option<Binding> {
        let payload = match *patterns {
            [Pattern::Variant(ty, position)] => {
                Some(self.types().variants(ty)[position as usize].payload).filter(|&ty| ty != Type::VOID)
            }
            [Pattern::Present] => self.types().payload(subject),
            _ => None,
        };
        if let Some(payload) = payload {
            return Some(Binding(self.declare(name, payload, LocalKind::Variable).1));
        }
        if patterns.len() == written {
            self.report(name.span, PatternError::NoPayload(name.name));
        }
        self.declare_faulty(name);
        None
    }

    /// `None` after an error.
    pub fn pattern(&mut self, source: SourceId, subject: Type) -> Option<Pattern> {
        let (at, form, kind) = (self.source_span(source), self.source(source), self.types().kind(subject));
        let word = if let Form::Variant { name } | Form::Field { name, .. } = form { Some(name) } else { None };
        if let (Some(name), TypeKind::Enum | TypeKind::ErrorSet | TypeKind::Optional(_)) = (word, kind) {
            self.record_member(Receiver::Type(subject), name);
        }
        match kind {
            TypeKind::Error => {}
            _ if let Form::Range { start, end } = form => return self.range_pattern(at, start, end, subject),
            TypeKind::Type if let Some(category) = self.category(source) => return Some(Pattern::Category(category)),
            TypeKind::Type => match self.type_expr(source) {
                Type::ERROR => {}
                ty => return Some(Pattern::Value(Const::of_type(ty))),
            },
            TypeKind::Optional(_) => match (word.map(|name| name.name.as_str()), form) {
                (Some("some"), _) => return Some(Pattern::Present),
                (Some("none"), _) | (_, Form::Null) => return Some(Pattern::Absent),
                _ => _ = self.report(at, PatternError::NotSomeOrNone),
            },
            TypeKind::Enum if self.types().is_tagged_enum(subject) => {
                let is_own = if let Form::Field { base, .. } = form { self.type_expr(base) == subject } else { true };
                match word {
                    Some(name) if is_own => match self.queries.position_of(subject, name.name) {
                        Some(position) => return Some(Pattern::Variant(subject, position as u32)),
                        None => _ = self.no_type_member(subject, name),
                    },
                    _ => _ = self.report(at, PatternError::NotAVariant(subject)),
                }
            }
            TypeKind::ErrorSet if let Form::Variant { name } | Form::ErrorTag { name } = form => {
                if self.types().tags(subject).is_none_or(|tags| tags.contains(&name.name)) {
                    self.queries.note_test_for(subject, name.name, name.span);
                    return Some(Pattern::Value(Const::new(Known::Tag(name.name))));
                }
                self.report(at, FailureError::NotInSet { tag: name.name, set: subject });
            }
            _ => return self.required_as(source, subject, Need::Case).map(Pattern::Value),
        }
        None
    }

    fn range_pattern(&mut self, at: Span, start: SourceId, end: SourceId, subject: Type) -> Option<Pattern> {
        let Some((least, greatest)) = self.types().int_range(subject).filter(|_| self.types().is_int(subject)) else {
            self.report(at, PatternError::RangeOfOther(subject));
            return None;
        };
        let (end, includes_end) = self.env.range_end(end);
        let [first, end] = [start, end].map(|bound| self.required_int(bound, Need::Case));
        let (first, last) = (first?, end?.saturating_sub(i128::from(!includes_end)));
        if first > last || first < least || last > greatest {
            self.report(at, if first > last { PatternError::EmptyRange } else { PatternError::RangeOutside(subject) });
            return None;
        }
        Some(Pattern::Range(Const::int(first), Const::int(last)))
    }

    /// A word such as `int` or `pointer` is a category, unless it names a type here.
    fn category(&mut self, source: SourceId) -> Option<Category> {
        let word = match self.source(source) {
            Form::Primitive { ty: Type::BOOL } => return Some(Category::Bool),
            Form::Primitive { ty: Type::STRING } => return Some(Category::String),
            Form::Unbound { name } => name.name,
            _ if self.queries.names_type(&self.env, source) => return None,
            Form::Global { name, .. } => name,
            Form::Local { binder } | Form::Argument { parameter: binder, .. } => binder.0.name,
            _ => return None,
        };
        Category::spelled(word.as_str()).filter(|&category| category != Category::Other)
    }
}
