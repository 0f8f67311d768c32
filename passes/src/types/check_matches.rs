//! Proves that no match repeats a case and that one whose value is used misses none, and gives each an `else`.
//!
//! ```text
//! x := if b == { case true: 1; case false: 2; }    =>    if b == { case true: 1; case false: 2; trap("…") }
//! if b == { case true: f(); }                      =>    if b == { case true: f(); {} }
//! ```
//!
//! Which tags an inferred error set has is not known yet, so such a match is left to `infer-error-sets`.

use crate::Context;
use crate::emit::{Build, builds};
use crate::wording::listed;
use rustc_hash::{FxHashMap, FxHashSet};
use sx_ir::languages::covered::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Bytes, Code, Const, Diagnostic, Known, Pattern, Span, Type, TypeKind, Typed, Types};

/// A match can be expected to list the values of an integer no wider than this.
const MOST_LISTED_BITS: u8 = 8;

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    CheckMatches { trees: Trees::new(tree), context }.run()
}

/// The values of `subject` that no pattern matches, as they are written in a case. `None` if it has too many to list.
pub fn missing_cases(types: &Types, subject: Type, patterns: &[Pattern]) -> Option<Vec<String>> {
    if patterns.iter().any(|pattern| matches!(pattern, Pattern::Range(..))) {
        return Some(gaps(types.int_range(subject)?, patterns));
    }
    let number = |value: i128| Pattern::Value(Const::int(value));
    let all: Vec<(Pattern, String)> = match types.kind(subject) {
        TypeKind::Error => Vec::new(),
        TypeKind::Bool => vec![(number(1), "true".into()), (number(0), "false".into())],
        TypeKind::Optional(_) => vec![(Pattern::Present, ".some".into()), (Pattern::Absent, ".none".into())],
        TypeKind::Enum if !types.is_flags(subject) => types
            .variants(subject)
            .iter()
            .map(|variant| (number(variant.value), format!(".{}", variant.name)))
            .collect(),
        TypeKind::ErrorSet => {
            let tags = types.tags(subject)?.iter();
            tags.map(|&tag| (Pattern::Value(Const::new(Known::Tag(tag))), format!(".{tag}"))).collect()
        }
        TypeKind::Int { bits, .. } if bits <= MOST_LISTED_BITS => {
            let (least, greatest) = types.int_range(subject)?;
            (least..=greatest).map(|value| (number(value), value.to_string())).collect()
        }
        _ => return None,
    };
    let mut covered: FxHashSet<_> = patterns.iter().map(|&pattern| canonical(types, pattern)).collect();
    Some(all.into_iter().filter(|&(pattern, _)| covered.insert(pattern)).map(|(_, text)| text).collect())
}

/// The runs of integers from `least` to `greatest` that no pattern matches.
fn gaps((least, greatest): (i128, i128), patterns: &[Pattern]) -> Vec<String> {
    let mut covered: Vec<_> = patterns.iter().filter_map(|pattern| pattern.bounds()).collect();
    covered.sort_unstable();
    covered.push((greatest + 1, greatest + 1));
    let (mut gaps, mut next) = (Vec::new(), least);
    for (first, last) in covered {
        if next < first {
            gaps.push(if next == first - 1 { next.to_string() } else { format!("{next}..={}", first - 1) });
        }
        next = next.max(last + 1);
    }
    gaps
}

/// One spelling for all the patterns that match the same values.
fn canonical(types: &Types, pattern: Pattern) -> Pattern {
    match pattern {
        Pattern::Value(value) => Pattern::Value(value.as_int().map_or(value, Const::int)),
        Pattern::Variant(ty, index) => Pattern::Value(Const::int(types.variants(ty)[index as usize].value)),
        Pattern::Range(..) | Pattern::Category(_) | Pattern::Present | Pattern::Absent => pattern,
    }
}

struct CheckMatches<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(CheckMatches, covered);

impl<'a> Translate<'a> for CheckMatches<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_match(
        &mut self,
        at: Typed,
        subject: from::ExprId,
        arms: List<from::Arm>,
        otherwise: Option<from::ExprId>,
        needs_value: bool,
    ) -> ExprId {
        let from = self.from();
        let cases: Vec<_> = from[arms].iter().flat_map(|arm| &from[arm.cases]).copied().collect();
        if cases.iter().any(|case| matches!(case.pattern, Pattern::Range(..))) {
            self.refuse_overlaps(&cases);
        } else {
            self.refuse_duplicates(&cases);
        }
        if needs_value && otherwise.is_none() {
            self.refuse_gaps(at.span, from.at(subject), &cases);
        }
        let (subject, arms) = (self.expr(subject), self.arms(arms));
        let otherwise = match otherwise {
            Some(otherwise) => self.expr(otherwise),
            None if at.ty == Type::VOID => self.sequence(at, &[]),
            // A cast can make a value that is none of its type's cases.
            None => {
                let trap =
                    self.add(at.typed(Type::NEVER), Expr::Trap { message: Bytes::new("no case matches the value") });
                self.diverge(at, trap)
            }
        };
        self.add(at, Expr::TotalMatch { subject, arms, otherwise })
    }
}

impl CheckMatches<'_> {
    fn refuse_duplicates(&mut self, cases: &[from::Case]) {
        let mut firsts = FxHashMap::default();
        for (position, case) in cases.iter().enumerate() {
            let first = *firsts.entry(canonical(self.types(), case.pattern)).or_insert(position);
            if first != position {
                let title =
                    format!("this match already has a case for `{}`", case.pattern.describe(&self.context.program));
                let diagnostic = Diagnostic::new(Code::DuplicateCase, case.span, title)
                    .label("this one could never be chosen")
                    .related(cases[first].span, "the first is here")
                    .hint("remove one of the two, or merge their bodies");
                self.context.report(diagnostic);
            }
        }
    }

    fn refuse_overlaps(&mut self, cases: &[from::Case]) {
        let mut ranges: Vec<_> = cases.iter().filter_map(|case| Some((case.pattern.bounds()?, case.span))).collect();
        ranges.sort_unstable();
        // Of the ranges so far, the one that reaches furthest.
        let mut furthest: Option<(i128, Span)> = None;
        for ((first, last), span) in ranges {
            if let Some((_, other)) = furthest.filter(|&(reach, _)| first <= reach) {
                let title = format!("this match already has a case for `{first}`");
                let diagnostic = Diagnostic::new(Code::DuplicateCase, span.max(other), title)
                    .related(span.min(other), "the first is here")
                    .hint("cases must not overlap; `a..b` leaves out `b`, and `a..=b` includes it");
                self.context.report(diagnostic);
            }
            furthest = furthest.max(Some((last, span)));
        }
    }

    fn refuse_gaps(&mut self, whole: Span, subject: Typed, cases: &[from::Case]) {
        let (patterns, name) =
            (cases.iter().map(|case| case.pattern).collect::<Vec<_>>(), self.types().name(subject.ty));
        let at = if subject.span.is_none() {
            whole
        } else {
            Span { start: whole.start, end: subject.span.end.max(whole.start) }
        };
        let (title, arms) = match missing_cases(self.types(), subject.ty, &patterns).as_deref() {
            Some([]) => return,
            Some([only]) => (format!("has no case for `{only}`"), format!("case {only}:")),
            Some(missing) => (format!("has no case for {}", listed(missing)), "else:".into()),
            None if self.types().kind(subject.ty) == TypeKind::ErrorSet && subject.ty != Type::ANY_TAG => {
                return self.context.error_graph.add_match(subject.ty, patterns, at);
            }
            None => (format!("does not cover every `{name}`"), "else:".into()),
        };
        let mut diagnostic = Diagnostic::new(Code::MissingCase, at, format!("this match {title}"))
            .label("its value is used, so some arm must always run");
        if self.context.program.sources.text(whole).ends_with('}') {
            let before_brace = Span { start: whole.end - 1, end: whole.end - 1 };
            diagnostic =
                diagnostic.fix("add an arm, and give it a value", before_brace, format!("{arms} unreachable; "));
        }
        self.context.report(diagnostic);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sx_ir::{Definition, EnumDefinition, Name, Variant};

    fn missing(types: &Types, subject: Type, patterns: &[Pattern]) -> Option<String> {
        missing_cases(types, subject, patterns).map(|cases| cases.join(" "))
    }

    #[test]
    fn variants_with_one_value_are_one_case_and_flags_have_no_list() {
        let mut types = Types::new(8);
        for (is_flags, expected) in [(false, Some(".b")), (true, None)] {
            let variant = |(name, value)| Variant { name: Name::new(name), value, payload: Type::VOID };
            let variants = [("a", 1), ("also_a", 1), ("b", 2)].map(variant).into();
            let definition =
                EnumDefinition { backing: Type::S64, is_flags, variants, layout_struct: None, is_tagged: false };
            let ty = types.declare(TypeKind::Enum, Name::new("E"), Span::NONE);
            types.define(ty, Definition::Enum(definition));
            assert_eq!(missing(&types, ty, &[Pattern::Value(Const::new(Known::Variant(ty, 1)))]).as_deref(), expected);
        }
    }

    #[test]
    fn only_small_types_are_listed() {
        let (types, zero) = (Types::new(8), [Pattern::Value(Const::ZERO)]);
        assert_eq!(missing(&types, Type::BOOL, &zero).as_deref(), Some("true"));
        assert_eq!(missing(&types, Type::int(true, 2), &zero).as_deref(), Some("-2 -1 1"));
        assert_eq!(missing(&types, Type::S32, &zero), None);
        assert_eq!(missing(&types, Type::ANY_TAG, &[]), None);
    }
}
