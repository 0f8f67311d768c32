//! Reads the declarations, and the uses that need no types, from a resolved tree.

use super::{Declaration, Index, Kind};
use sx_ir::languages::resolved::{Expr, ExprId, Member, MemberId, Param, Tree};
use sx_ir::tree::List;
use sx_ir::{DefId, Ident, Marks, Name, Sources, Span};

impl Index {
    pub(crate) fn read(&mut self, tree: &Tree, sources: &Sources, name_of: &dyn Fn(DefId) -> Ident) {
        let mut reader = Reader { index: self, tree, sources, name_of, labels: Vec::new() };
        tree[tree.root].iter().for_each(|&item| reader.expr(item, Within { parent: None, scope: None }));
    }
}

struct Reader<'a> {
    index: &'a mut Index,
    tree: &'a Tree,
    sources: &'a Sources,
    name_of: &'a dyn Fn(DefId) -> Ident,
    /// Those of the loops around the node that is being read.
    labels: Vec<Ident>,
}

#[derive(Clone, Copy)]
struct Within {
    parent: Option<Span>,
    scope: Option<Span>,
}

impl Reader<'_> {
    fn expr(&mut self, node: ExprId, outer: Within) {
        let (tree, at) = (self.tree, self.tree.at(node));
        let mut inner = Within { scope: outer.scope.map(|_| at), ..outer };
        let afterwards = Within { scope: outer.scope.map(|scope| Span { start: at.end, ..scope }), ..outer };
        let depth = self.labels.len();
        self.label(node, outer);
        self.call(node);
        self.member_mentions(node);
        match tree[node] {
            Expr::Local { binder } => self.local(at, binder.0),
            Expr::Global { def, .. } => self.mention(at, (self.name_of)(def)),
            Expr::Primitive { ty } => _ = self.index.primitives.insert(at, ty),
            Expr::Module { module, .. } => _ = self.index.imports.insert(at, module),
            Expr::Constant { marks, name, value, ty } => {
                let kind = kind_of(tree[value]);
                self.declare(name, kind, at, if kind == Kind::Constant { afterwards } else { outer }, ty.is_some());
                self.describe_function(name, value);
                self.amend(name, |it| it.marks = marks);
                inner.parent = Some(name.span);
            }
            Expr::Variable { marks, name, ty, value } => {
                self.declare(name, Kind::Variable, at, afterwards, ty.is_some());
                self.amend(name, |it| it.marks = marks);
                self.amend(name, |it| it.is_c_symbol = lacks_symbol(tree, value));
                let literal = value.filter(|&value| matches!(tree[value], Expr::StructLiteral { .. }));
                self.written_type(name.span, ty.or(literal));
            }
            Expr::Destructure { names, .. } => self.bind(tree[names].iter().copied(), afterwards),
            Expr::Present { name, .. } => self.bind([name], afterwards),
            Expr::Matches { binding, .. } => self.bind(binding, afterwards),
            // What a condition binds lasts through its `and`s and the first branch.
            Expr::And { .. } => inner = outer,
            Expr::If { condition, then, otherwise, .. } => {
                self.expr(condition, Within { scope: outer.scope.map(|_| at.to(tree.at(then))), ..outer });
                return [then].into_iter().chain(otherwise).for_each(|branch| self.expr(branch, inner));
            }
            Expr::ForRange { cursor, .. } => self.bind(cursor, inner),
            Expr::ForEach { element, index, .. } => self.bind([element].into_iter().chain(index), inner),
            Expr::Catch { binding, .. } | Expr::Cleanup { binding, .. } => self.bind(binding, inner),
            Expr::Match { arms, .. } => {
                for arm in &tree[arms] {
                    self.bind(arm.binding, Within { scope: Some(tree.at(arm.body)), ..outer });
                }
            }
            Expr::Run { .. } => inner.scope = Some(at),
            Expr::Function { generics, params, .. } => {
                inner.scope = Some(at);
                self.params(params, inner);
                tree[generics]
                    .iter()
                    .for_each(|it| self.declare(it.name, Kind::TypeParameter, it.name.span, inner, true));
            }
            Expr::Struct { params, members, .. } | Expr::Protocol { params, members, .. } => {
                self.params(params, Within { scope: Some(at), ..outer });
                inner.scope = None;
                self.members(members, inner);
            }
            Expr::Union { members } | Expr::Enum { members, .. } => {
                inner.scope = None;
                self.members(members, inner);
            }
            Expr::ErrorTag { name } => self.index.tags.push(name),
            Expr::ErrorSet { tags } => {
                self.index.tags.extend(&tree[tags]);
                let within = Within { scope: None, ..outer };
                tree[tags].iter().for_each(|&tag| self.declare(tag, Kind::Variant, tag.span, within, true));
            }
            Expr::Impl { target: last, .. } | Expr::Test { name: last, .. } => {
                let span = at.to(tree.at(last));
                let name = Ident { name: Name::new(self.sources.text(span)), span };
                self.declare(name, Kind::Section, at, outer, true);
                inner.parent = Some(span);
                if let Expr::Impl { generics, protocol, .. } = tree[node] {
                    self.written_type(span, Some(protocol));
                    let within = Within { scope: Some(at), ..inner };
                    tree[generics]
                        .iter()
                        .for_each(|it| self.declare(it.name, Kind::TypeParameter, it.name.span, within, true));
                }
            }
            _ => {}
        }
        tree.for_each_in_expr(node, &mut |child| self.expr(child, inner));
        self.labels.truncate(depth);
    }

    fn label(&mut self, node: ExprId, outer: Within) {
        match self.tree[node] {
            Expr::While { label: Some(label), body, .. }
            | Expr::ForRange { label: Some(label), body, .. }
            | Expr::ForEach { label: Some(label), body, .. } => {
                let (at, body) = (self.tree.at(node), self.tree.at(body));
                self.declare(label, Kind::Label, at, Within { scope: Some(body), ..outer }, true);
                self.amend(label, |it| it.heading.end = body.start);
                self.labels.push(label);
            }
            Expr::Break { label: Some(label) } | Expr::Continue { label: Some(label) } => {
                let target = self.labels.iter().rfind(|it| it.name == label.name);
                self.index.uses.extend(target.map(|target| (label.span, target.span)));
            }
            _ => {}
        }
    }

    fn call(&mut self, node: ExprId) {
        let (tree, at, calls) = (self.tree, self.tree.at(node), &mut self.index.calls);
        match tree[node] {
            Expr::Call { callee, args } => {
                let name = |&arg: &ExprId| if let Expr::Named { name, .. } = tree[arg] { Some(name) } else { None };
                calls.named.extend(tree[args].iter().filter_map(name).map(|name| (name, tree.at(callee).end)));
            }
            Expr::Binary { left, right, .. }
            | Expr::Compare { left, right, .. }
            | Expr::Update { target: left, value: right, .. } => {
                calls.gaps.insert(at, Span { start: tree.at(left).end, end: tree.at(right).start });
            }
            Expr::Unary { operand, .. } => _ = calls.gaps.insert(at, Span { end: tree.at(operand).start, ..at }),
            _ => {}
        }
    }

    fn member_mentions(&mut self, node: ExprId) {
        let tree = self.tree;
        match tree[node] {
            Expr::Field { base, name } | Expr::OptionalField { base, name } => self.member_of(base, name),
            Expr::StructLiteral { ty, fields } => {
                for field in &tree[fields] {
                    let Some(name) = field.name else { continue };
                    if tree.at(field.value) == name.span {
                        self.index.bare_fields.insert(name.span);
                    }
                    if let Some(ty) = ty {
                        self.member_of(ty, name);
                    }
                }
            }
            _ => {}
        }
    }

    fn member_of(&mut self, owner: ExprId, name: Ident) {
        if let Some(owner_end) = end_of_name(self.tree, owner)
            && self.sources.text(name.span) == name.name.as_str()
        {
            self.index.members.mentions.insert(name.span, (name.name, owner_end));
        }
    }

    fn written_type(&mut self, declaration: Span, ty: Option<ExprId>) {
        if let Some(end) = ty.and_then(|ty| end_of_name(self.tree, ty)) {
            self.index.members.written_types.insert(declaration, end);
        }
    }

    /// `desugar-contracts` has declared `result`, and a variable `old#n` for each `old(…)`.
    fn local(&mut self, at: Span, binder: Ident) {
        let word = sx_grammar::first_word(binder.name.as_str());
        if matches!(word, "result" | "old") && self.sources.text(binder.span) != word {
            self.index.contract_words.insert(Span { end: at.start + word.len() as u32, ..at }, binder.span);
        } else {
            self.mention(at, binder);
        }
    }

    /// `at` may start with the `$` of a type parameter.
    fn mention(&mut self, at: Span, declared: Ident) {
        let start = at.start + u32::from(self.sources.text(at).starts_with('$'));
        let span = Span { start, end: start + declared.name.as_str().len() as u32 };
        if span != declared.span && self.sources.text(span) == declared.name.as_str() {
            self.index.uses.insert(span, declared.span);
        }
    }

    fn declare(&mut self, name: Ident, kind: Kind, whole: Span, within: Within, has_written_type: bool) {
        // A pass may have made the name up.
        if name.name == Name::UNDERSCORE
            || name.name == Name::EMPTY
            || self.sources.text(name.span) != name.name.as_str()
        {
            return;
        }
        let whole = Span { start: whole.start.min(name.span.start), end: whole.end.max(name.span.end) };
        let declaration = Declaration {
            name,
            kind,
            whole,
            heading: whole,
            params: Vec::new(),
            parent: within.parent,
            scope: within.scope,
            has_written_type,
            marks: Marks::default(),
            is_noescape: false,
            is_c_symbol: false,
        };
        self.index.declarations.insert(name.span, declaration);
    }

    fn amend(&mut self, name: Ident, change: impl FnOnce(&mut Declaration)) {
        if let Some(declaration) = self.index.declarations.get_mut(&name.span) {
            change(declaration);
        }
    }

    fn bind(&mut self, names: impl IntoIterator<Item = Ident>, within: Within) {
        names.into_iter().for_each(|name| self.declare(name, Kind::Variable, name.span, within, false));
    }

    fn params(&mut self, params: List<Param>, within: Within) {
        for param in &self.tree[params] {
            self.declare(param.name, Kind::Parameter, extent(self.tree, param), within, param.ty.is_some());
            self.amend(param.name, |it| it.is_noescape = param.is_noescape);
            self.written_type(param.name.span, param.ty);
        }
    }

    fn members(&mut self, members: List<MemberId>, within: Within) {
        for &member in &self.tree[members] {
            match self.tree[member] {
                Member::Slot { name, ty, .. } => {
                    self.declare(name, Kind::Field, self.tree.at(member), within, true);
                    self.written_type(name.span, Some(ty));
                }
                Member::Case { name, .. } => self.declare(name, Kind::Variant, self.tree.at(member), within, true),
                _ => {}
            }
        }
    }

    fn describe_function(&mut self, name: Ident, value: ExprId) {
        let Some(declaration) = self.index.declarations.get_mut(&name.span) else { return };
        let (params, body) = match self.tree[value] {
            Expr::Function { params, body, .. } => (params, body),
            Expr::Struct { params, .. } | Expr::Protocol { params, .. } => (params, None),
            _ => return,
        };
        declaration.params = self.tree[params].iter().map(|param| extent(self.tree, param)).collect();
        declaration.is_c_symbol = lacks_symbol(self.tree, body);
        declaration.heading.end = body.map_or(declaration.whole.end, |body| self.tree.at(body).start);
    }
}

/// Where the name ends that tells which members a type or a value has, as `Box` does in `*Box(T)` and in `Box(T).{}`.
fn end_of_name(tree: &Tree, node: ExprId) -> Option<u32> {
    match tree[node] {
        Expr::Local { .. } | Expr::Global { .. } | Expr::Field { .. } | Expr::OptionalField { .. } => {
            Some(tree.at(node).end)
        }
        Expr::PointerType { pointee: inner }
        | Expr::OptionalType { payload: inner }
        | Expr::Call { callee: inner, .. }
        | Expr::StructLiteral { ty: Some(inner), .. } => end_of_name(tree, inner),
        _ => None,
    }
}

fn lacks_symbol(tree: &Tree, definition: Option<ExprId>) -> bool {
    definition.is_some_and(|definition| matches!(tree[definition], Expr::Foreign { symbol: None, .. }))
}

fn extent(tree: &Tree, param: &Param) -> Span {
    param.name.span.to(param.default.or(param.ty).map_or(param.name.span, |last| tree.at(last)))
}

fn kind_of(value: Expr) -> Kind {
    match value {
        Expr::Function { .. } | Expr::Ufcs { .. } => Kind::Function,
        Expr::Struct { .. } | Expr::Union { .. } => Kind::Struct,
        Expr::Enum { .. } | Expr::ErrorSet { .. } => Kind::Enum,
        Expr::Protocol { .. } => Kind::Protocol,
        Expr::Module { .. } | Expr::Library { .. } => Kind::Namespace,
        _ => Kind::Constant,
    }
}
