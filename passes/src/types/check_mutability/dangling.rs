//! Warns when a function returns something that points into its own frame, and refuses to let a tail call take it.
//!
//! Such a pointer is also followed through variables and their fields, in the order of the text. That may count a path
//! which is never taken, so it only ever draws a warning.

use super::referents::{Referents, Storage};
use crate::Context;
use crate::types::check_tail_calls::refusal;
use rustc_hash::FxHashSet;
use sx_ir::languages::coerced::{Expr, ExprId, Init, Tree};
use sx_ir::{Code, Diagnostic, Local, Span, Type, TypeKind, Typed};

/// Keeps the work for a long function in proportion to its length.
const MOST_FOLLOWED: usize = 64;

pub fn check(tree: &Tree, referents: &Referents, context: &mut Context) {
    if referents.may_leak {
        Dangling { tree, referents, context, held: Vec::new(), stores: 0, addressed: FxHashSet::default() }
            .walk(tree.root);
    }
}

/// The positions of fields, outermost first.
type Path = Vec<u32>;

/// A part of a value that points into the frame, and what it points to.
#[derive(Clone)]
struct Reference {
    at: Typed,
    path: Path,
    owner: String,
    origin: Span,
    /// Whether it has come by way of a variable that changes, or a closure.
    is_carried: bool,
}

struct Dangling<'a> {
    tree: &'a Tree,
    referents: &'a Referents<'a>,
    context: &'a mut Context,
    /// What each variable was last given, and by the how-manyth store.
    held: Vec<(Local, Reference, usize)>,
    stores: usize,
    addressed: FxHashSet<Local>,
}

impl Dangling<'_> {
    fn walk(&mut self, node: ExprId) {
        let (tree, earlier) = (self.tree, self.stores);
        match tree[node] {
            Expr::If { condition, then, otherwise: Some(otherwise) } => {
                self.walk(condition);
                self.walk_alternatives([then, otherwise]);
            }
            Expr::Match { subject, arms, otherwise, .. } => {
                self.walk(subject);
                self.walk_alternatives(tree[arms].iter().map(|arm| arm.body).chain(otherwise));
            }
            _ => tree.for_each_in_expr(node, &mut |child| self.walk(child)),
        }
        match tree[node] {
            Expr::Let { local, value } => self.store(local.0, &[], Some(value)),
            Expr::Assign { target, value } if let Some((local, path)) = self.place(target) => {
                self.store(local, &path, Some(value))
            }
            Expr::Assign { target, .. }
                if let Expr::Index { base, .. } = tree[target]
                    && self.context.program.types.fixed_len(tree.at(base).ty).is_some()
                    && let Some((local, path)) = self.place(base) =>
            {
                self.store(local, &path, None)
            }
            // Whoever has the address may store anything, now or later.
            Expr::AddressOf { place } if let Some((local, path)) = self.place(place) => {
                self.store(local, &path, None);
                self.addressed.insert(local);
            }
            Expr::Return { value: Some(value) } => {
                for reference in self.references(value) {
                    self.context.report(warning(self.context, reference));
                }
            }
            Expr::TailReturn { args, .. } => {
                let references: Vec<_> = tree[args].iter().flat_map(|&argument| self.references(argument)).collect();
                self.context.diagnostics.extend(references.into_iter().map(objection_to_tail_call));
            }
            Expr::Block { .. } if tree.at(node).ty == Type::NEVER => self.held.retain(|&(.., store)| store < earlier),
            _ => {}
        }
    }

    /// What one of them stores, the others do not see.
    fn walk_alternatives(&mut self, alternatives: impl IntoIterator<Item = ExprId>) {
        let (earlier, mut stored) = (self.stores, Vec::new());
        for alternative in alternatives {
            self.walk(alternative);
            stored.extend(self.held.extract_if(.., |&mut (.., store)| store >= earlier));
        }
        self.held.extend(stored);
    }

    /// The variable that the node is, or is a field of.
    fn place(&self, node: ExprId) -> Option<(Local, Path)> {
        match self.tree[node] {
            Expr::Local { local } => Some((local, Path::new())),
            Expr::Field { base, index } => {
                self.place(base).map(|(local, path)| (local, [path, vec![index.index]].concat()))
            }
            Expr::Narrowed { optional } | Expr::Unwrap { optional } => self.place(optional),
            _ => None,
        }
    }

    fn store(&mut self, local: Local, path: &[u32], value: Option<ExprId>) {
        let given = match value {
            Some(value) if !self.addressed.contains(&local) => self.references(value),
            _ => Vec::new(),
        };
        // A change to a part of a slice ends what is known of the whole, too.
        let is_apart = |held: &Reference| !held.path.starts_with(path) && !path.starts_with(&held.path);
        self.held.retain(|(holder, held, _)| *holder != local || is_apart(held));
        for reference in given {
            let reference = Reference { path: [path, &reference.path].concat(), is_carried: true, ..reference };
            self.held.push((local, reference, self.stores));
        }
        self.held.drain(..self.held.len().saturating_sub(MOST_FOLLOWED));
        self.stores += 1;
    }

    fn references(&self, value: ExprId) -> Vec<Reference> {
        let tree = self.tree;
        let (mut found, mut waiting) = (Vec::new(), vec![(value, Path::new())]);
        while let Some((node, path)) = waiting.pop() {
            let whole = |part| (part, path.clone());
            match tree[node] {
                Expr::Block { value: Some(part), .. } | Expr::Wrap { payload: part } => waiting.push(whole(part)),
                Expr::If { then, otherwise, .. } => waiting.extend(otherwise.into_iter().chain([then]).map(whole)),
                Expr::Match { arms, otherwise, .. } => {
                    waiting.extend(tree[arms].iter().map(|arm| arm.body).chain(otherwise).map(whole))
                }
                _ if let Some(storage) = self.referents.of(node, &self.context.program) => {
                    let locals = &tree.tables.locals;
                    let (owner, origin) = match storage {
                        Storage::Variable(local) => (format!("`{}`", locals[local].name), locals[local].span),
                        Storage::Temporary(span) | Storage::Copy(span) => ("a temporary".into(), span),
                        Storage::Constant(_) | Storage::LocalConstant(_) | Storage::Text(_) | Storage::Argument(_) => {
                            continue;
                        }
                    };
                    found.push(Reference { at: tree.at(node), path, owner, origin, is_carried: false });
                }
                Expr::Record { fields } => {
                    let part = |field: &Init| (field.value, [&path[..], &[field.index.index]].concat());
                    waiting.extend(tree[fields].iter().map(part));
                }
                Expr::Array { elements } => waiting.extend(tree[elements].iter().copied().map(whole)),
                Expr::Closure { captures, .. } => {
                    let captured = tree[captures].iter().flat_map(|&capture| self.references(capture));
                    found.extend(captured.map(|reference| Reference {
                        path: path.clone(),
                        is_carried: true,
                        ..reference
                    }));
                }
                _ if !self.held.is_empty()
                    && let Some((local, read)) = self.place(node) =>
                {
                    let inside =
                        self.held.iter().filter(|(holder, held, _)| *holder == local && held.path.starts_with(&read));
                    found.extend(inside.map(|(_, held, _)| Reference {
                        at: Typed { span: tree.at(node).span, ..held.at },
                        path: [&path, &held.path[read.len()..]].concat(),
                        ..held.clone()
                    }));
                }
                _ => {}
            }
        }
        found
    }
}

fn objection_to_tail_call(Reference { at, owner, origin, is_carried, .. }: Reference) -> Diagnostic {
    let diagnostic = if is_carried {
        let title = format!("this may point to {owner}, which the tail call overwrites");
        Diagnostic::new(Code::DanglingAddress, at.span, title)
    } else {
        refusal(at.span, &format!("an argument points to {owner}, which the call would overwrite"))
    };
    with_origin(diagnostic.hint("pass the value itself, keep it in a function further out, or remove `#tail`"), origin)
}

fn with_origin(diagnostic: Diagnostic, origin: Span) -> Diagnostic {
    if diagnostic.primary.span.contains(origin) {
        diagnostic
    } else {
        diagnostic.related(origin, "it lives in this function")
    }
}

fn warning(context: &Context, Reference { at: result, owner, origin, .. }: Reference) -> Diagnostic {
    let (what, hint) = match context.program.types.kind(result.ty) {
        TypeKind::Protocol => (
            "a protocol value that borrows",
            "`xx` borrows a variable but copies any other value to the heap, so apply it to a literal or a call",
        ),
        TypeKind::Slice(_) | TypeKind::String | TypeKind::CString => {
            ("a slice of", "return the array itself, or take its memory from `alloc_slice`")
        }
        _ => ("the address of", "return the value itself, or take its memory from an allocator"),
    };
    let title = format!("this returns {what} {owner}, which is gone once the function returns");
    with_origin(Diagnostic::new(Code::DanglingAddress, result.span, title).hint(hint), origin)
}
