//! `if subject == { case …: … }` and `subject is …`.

use super::convert::Strength;
use super::{Infer, Reason, SourceId, Want};
use crate::queries::{Entity, TypeFilter};
use crate::types::check_matches::missing_cases;
use sx_ir::languages::dotted::{self, Expr as Form};
use sx_ir::languages::typed::{Arm, Case, Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Binding, Category, Code, Const, Diagnostic, Ident, Known, LocalKind, Pattern, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(super) fn match_expr(
        &mut self,
        whole: SourceId,
        subject: SourceId,
        arms: List<dotted::Arm>,
        want: Want,
    ) -> ExprId {
        let (at, arms) = (self.source_span(whole), self.source_list(arms));
        let subject = self.subject(subject, &arms);
        let (entry, exit) = (self.narrowed.clone(), self.new_label());
        let (mut earlier, mut bodies) = (Vec::new(), Vec::new());
        let (inferred, target) = self.jumping_to(exit, None, None, |this| {
            let arm = |arm: dotted::Arm| {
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
            self.report(Diagnostic::new(
                Code::BadPattern,
                later.span,
                "this arm follows `else`, so it is never reached",
            ));
        }
        let (ty, bodies) = self.join(bodies, want, "arms");
        let is_faulty = self.is_poison(subject)
            || inferred.iter().zip(&arms).any(|(arm, source)| arm.cases.len() != source.patterns.len());
        let is_total = default.is_some()
            || is_faulty
            || missing_cases(self.types(), self.ty(subject), &earlier).is_some_and(|missing| missing.is_empty());
        let wants_value = want != Want::Nothing && self.hint(want) != Some(Type::VOID);
        let needs_value = ty != Type::VOID && (ty != Type::NEVER || (wants_value && want != Want::Result));
        if let Some(left_at) = target.left_at.filter(|_| needs_value && ty != Type::ERROR) {
            let diagnostic = Diagnostic::new(
                Code::MissingCase,
                left_at,
                "`break` leaves this `case` without the value that the match must give",
            );
            return self.fail(diagnostic.hint("inside a `case`, `break` leaves the arm and not a loop around it"));
        }
        if is_faulty {
            self.draft.orphans.extend(bodies);
            return self.poison(at);
        }
        let ty = if ty == Type::NEVER && !is_total { Type::VOID } else { ty };
        let mut typed: Vec<_> = inferred.into_iter().zip(bodies).map(|(arm, body)| Arm { body, ..arm }).collect();
        let otherwise = default.and_then(|default| typed.drain(default..).next()).map(|arm| arm.body);
        let arms = self.draft.tree.list(&typed);
        let body = self.add(at, ty, Expr::Match { subject, arms, otherwise, needs_value });
        if target.left_at.is_some() { self.add(at, Type::VOID, Expr::Labeled { label: exit, body }) } else { body }
    }

    /// `subject is pattern(binding)`, as a match that gives a `bool`. The binding stays in scope after it.
    pub(super) fn variant_test(
        &mut self,
        at: Span,
        subject: SourceId,
        written: SourceId,
        binding: Option<Ident>,
    ) -> ExprId {
        let subject = self.subject_for(subject, &[written]);
        let (ty, span) = (self.ty(subject), self.source_span(written));
        let has_variants =
            matches!(self.kind(subject), TypeKind::Enum | TypeKind::Optional(_) | TypeKind::ErrorSet | TypeKind::Error);
        let pattern = if has_variants && !self.types().is_flags(ty) {
            self.pattern(written, ty)
        } else {
            let title =
                format!("`is` asks which one variant a value holds, and `{}` has no such thing", self.type_name(ty));
            let hint = if has_variants {
                "test a flag with `value & .flag`"
            } else {
                "it takes an enum, an optional or an error"
            };
            self.report(Diagnostic::new(Code::BadPattern, self.span(subject), title).hint(hint));
            None
        };
        let binding = binding.and_then(|name| self.payload_binding(name, ty, pattern.as_slice(), 1));
        let Some(pattern) = pattern else { return self.poison(at) };
        let (cases, body) = (self.draft.tree.list(&[Case { span, pattern }]), self.boolean(at, true));
        let (arms, otherwise) = (self.draft.tree.list(&[Arm { cases, binding, body }]), Some(self.boolean(at, false)));
        self.add(at, Type::BOOL, Expr::Match { subject, arms, otherwise, needs_value: true })
    }

    pub(super) fn subject(&mut self, source: SourceId, arms: &[dotted::Arm]) -> ExprId {
        let patterns: Vec<_> = arms.iter().flat_map(|arm| self.source_list(arm.patterns)).collect();
        self.subject_for(source, &patterns)
    }

    fn subject_for(&mut self, source: SourceId, patterns: &[SourceId]) -> ExprId {
        let subject = self.settled(source, Want::Any);
        self.compiler.complete(self.ty(subject));
        // `.some` and `.none` may also be variants of the payload.
        let variants = self.types().as_enum(self.ty(subject)).map_or(&[][..], |payload| &payload.variants);
        let asks_presence = patterns.iter().any(|&pattern| match self.source(pattern) {
            Form::Variant { name } => {
                matches!(name.name.as_str(), "some" | "none") && variants.iter().all(|own| own.name != name.name)
            }
            form => matches!(form, Form::Null),
        });
        let subject = if asks_presence { self.unnarrowed(subject) } else { subject };
        let subject = self.through_pointer(subject);
        let (ty, types) = (self.ty(subject), self.types());
        let is_matchable =
            matches!(types.kind(ty), TypeKind::Bool | TypeKind::Enum | TypeKind::Optional(_) | TypeKind::Error);
        if is_matchable || types.int_shape(ty).is_some() || types.is_string(ty) {
            return subject;
        }
        let diagnostic = Diagnostic::new(
            Code::BadPattern,
            self.span(subject),
            format!("a value of type `{}` cannot be matched", types.name(ty)),
        );
        self.fail(diagnostic.hint(match types.kind(ty) {
            TypeKind::Union => "a union does not record which field it holds; an `enum` with payloads does",
            TypeKind::Any => "match on `type_of(value)`",
            _ => "a match takes an enum, an integer, a `bool`, a string, an optional, an error or a type",
        }))
    }

    fn arm(&mut self, subject: ExprId, arm: dotted::Arm, earlier: &mut Vec<Pattern>, want: Want) -> Arm {
        let ty = self.ty(subject);
        let sources = self.source_list(arm.patterns).into_iter();
        let cases: Vec<_> = sources
            .filter_map(|source| Some(Case { span: self.source_span(source), pattern: self.pattern(source, ty)? }))
            .collect();
        let patterns: Vec<_> = cases.iter().map(|case| case.pattern).collect();
        if ty == Type::TYPE {
            let filter = TypeFilter { matched: patterns.clone(), taken_earlier: earlier.clone() };
            self.draft.type_arms.push((self.variable_of(subject), filter));
        }
        let (binding, body) = self.scoped(|this| {
            for source in this.source_list(arm.patterns).into_iter().filter(|_| patterns.is_empty()) {
                this.excuse_payload_in(source);
            }
            let binding = arm.binding.and_then(|name| this.payload_binding(name, ty, &patterns, arm.patterns.len()));
            (binding, this.branch(arm.body, want))
        });
        if ty == Type::TYPE {
            self.draft.type_arms.pop();
        }
        earlier.extend(patterns);
        Arm { cases: self.draft.tree.list(&cases), binding, body }
    }

    /// `case .circle(r):` has been refused, and the uses of `r` need no more said.
    fn excuse_payload_in(&mut self, pattern: SourceId) {
        if let Form::Call { args, .. } = self.source(pattern)
            && let &[only] = &self.env.tree[args]
            && let Form::Unbound { name } = self.source(only)
        {
            self.compiler.bind(self.env.scope, name, Entity::ERROR);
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
            self.report(Diagnostic::new(
                Code::BadPattern,
                name.span,
                format!("there is no one payload here for `{name}` to take"),
            ));
        }
        self.compiler.bind(self.env.scope, name, Entity::ERROR);
        None
    }

    /// `None` after an error.
    pub(super) fn pattern(&mut self, source: SourceId, subject: Type) -> Option<Pattern> {
        let (at, form) = (self.source_span(source), self.source(source));
        let word = match form {
            Form::Variant { name } | Form::Field { name, .. } => Some(name),
            _ => None,
        };
        if let (Some(name), TypeKind::Enum | TypeKind::ErrorSet | TypeKind::Optional(_)) =
            (word, self.types().kind(subject))
        {
            self.record_member(crate::index::Receiver::Type(subject), name);
        }
        match self.types().kind(subject) {
            TypeKind::Error => return None,
            TypeKind::Type if let Some(category) = self.category(source) => return Some(Pattern::Category(category)),
            TypeKind::Type => {
                return Some(self.type_expr(source))
                    .filter(|&ty| ty != Type::ERROR)
                    .map(|ty| Pattern::Value(Const::of_type(ty)));
            }
            TypeKind::Optional(_) => match word.map(|name| name.name.as_str()) {
                Some("some") => return Some(Pattern::Present),
                word if word == Some("none") || matches!(form, Form::Null) => return Some(Pattern::Absent),
                _ => {
                    self.report(Diagnostic::new(Code::BadPattern, at, "an optional is matched by `.some` and `.none`"))
                }
            },
            TypeKind::Enum if self.types().is_tagged_enum(subject) => {
                let is_own = if let Form::Field { base, .. } = form { self.type_expr(base) == subject } else { true };
                match word.filter(|_| is_own).map(|name| (name, self.compiler.position_of(subject, name.name))) {
                    Some((_, Some(position))) => return Some(Pattern::Variant(subject, position as u32)),
                    Some((name, None)) => _ = self.no_type_member(subject, name),
                    None => {
                        let title = format!("a `{}` is matched by the name of a variant", self.type_name(subject));
                        self.report(
                            Diagnostic::new(Code::BadPattern, at, title).hint("write `case .variant: (payload) { … }`"),
                        );
                    }
                }
            }
            TypeKind::ErrorSet if let Form::Variant { name } | Form::ErrorTag { name } = form => {
                match self.types().tags(subject) {
                    Some(tags) if !tags.contains(&name.name) => {
                        self.report(self.not_in_set(at, name.name, subject, tags.to_vec()))
                    }
                    _ => {
                        self.note_test_for(subject, name);
                        return Some(Pattern::Value(Const::new(Known::Tag(name.name))));
                    }
                }
            }
            _ => {
                let (value, _) = self.required(at, "a `case`", |this, _| {
                    let node = this.value(source, Want::Hint(subject));
                    this.fitting_constant(node, subject)
                        .unwrap_or_else(|| this.coerce_with(node, subject, Reason::None, Strength::Implicit))
                })?;
                return Some(Pattern::Value(value));
            }
        }
        None
    }

    /// A word such as `int` or `pointer` is a category, unless it names a type here.
    fn category(&mut self, source: SourceId) -> Option<Category> {
        let category =
            Category::spelled(self.text(self.source_span(source))).filter(|&category| category != Category::Other)?;
        let is_type =
            !matches!(self.source(source), Form::Primitive { .. } | Form::Unbound { .. }) && self.is_type_expr(source);
        (!is_type).then_some(category)
    }
}
