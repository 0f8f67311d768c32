//! What the form of a piece of source says by itself, before anything in it has a type.

use crate::queries::{Env, SourceId};
use sx_ir::languages::instantiated::{Element, Expr as Form};
use sx_ir::languages::parsed;
use sx_ir::tree::List;
use sx_ir::{Ident, Name, Span, UnaryOp};

/// A longer chain of operators is not looked into, since it would be walked once for each of its terms.
const LONGEST_CHAIN: usize = 64;

impl Env {
    pub fn any_child(&self, source: SourceId, mut test: impl FnMut(SourceId) -> bool) -> bool {
        let mut found = false;
        self.tree.for_each_in_expr(source, &mut |child| found = found || test(child));
        found
    }

    /// Whether the expression has a type only where one is expected.
    pub fn needs_context(&self, source: SourceId) -> bool {
        let tree = &self.tree;
        match tree[source] {
            Form::AutoCast { .. } | Form::Variant { .. } | Form::Undefined => true,
            Form::StructLiteral { ty, .. } | Form::ArrayLiteral { ty, .. } => ty.is_none(),
            Form::Call { callee, .. } => matches!(tree[callee], Form::Variant { .. }),
            Form::Unary { op, operand } => op != UnaryOp::Not && self.needs_context(operand),
            Form::Keep { value, .. } | Form::Run { value } | Form::Yield { body: value } => self.needs_context(value),
            Form::Binary { left, right, .. } if self.is_number(left) => self.needs_context(right),
            Form::Binary { left, right, .. } => {
                let is_right_open = self.is_number(right) || self.needs_context(right);
                is_right_open && !self.is_long_chain(left) && self.needs_context(left)
            }
            Form::Tuple { elements } => tree[elements].iter().any(|element| self.needs_context(element.value)),
            Form::Block { statements } => tree[statements].last().is_some_and(|&last| self.needs_context(last)),
            Form::If { then, otherwise: Some(otherwise), .. } => {
                self.needs_context(then) && self.needs_context(otherwise)
            }
            _ => false,
        }
    }

    pub fn is_long_chain(&self, source: SourceId) -> bool {
        let left_of =
            |&node: &SourceId| if let Form::Binary { left, .. } = self.tree[node] { Some(left) } else { None };
        std::iter::successors(Some(source), left_of).nth(LONGEST_CHAIN).is_some()
    }

    /// The bound at the end of a range, and whether the range includes it.
    pub fn range_end(&self, end: SourceId) -> (SourceId, bool) {
        if let Form::Through { last } = self.tree[end] { (last, true) } else { (end, false) }
    }

    pub fn is_number(&self, source: SourceId) -> bool {
        matches!(self.tree[source], Form::Integer { .. } | Form::Float { .. })
    }

    pub fn is_integer_literal(&self, source: SourceId) -> bool {
        match self.tree[source] {
            Form::Unary { operand, .. } => self.is_integer_literal(operand),
            form => matches!(form, Form::Integer { .. }),
        }
    }

    /// Whether the expression or one of its operands, or of theirs, has such a form.
    pub fn has_operator(&self, source: SourceId, test: &impl Fn(Form) -> bool) -> bool {
        match self.tree[source] {
            form if test(form) => true,
            Form::Binary { op, left, .. } if op.is_shift() => self.has_operator(left, test),
            Form::If { then, otherwise, .. } => {
                [then].into_iter().chain(otherwise).any(|it| self.has_operator(it, test))
            }
            _ => self.any_child(source, |child| self.has_operator(child, test)),
        }
    }

    /// Whether it is `null`, or a block that ends in that.
    pub fn ends_in_null(&self, source: SourceId) -> bool {
        match self.tree[source] {
            Form::Block { statements } => self.tree[statements].last().is_some_and(|&last| self.ends_in_null(last)),
            form => matches!(form, Form::Null),
        }
    }

    /// Whether it can be the value of a block that it ends.
    pub fn gives_value(&self, source: SourceId) -> bool {
        match self.tree[source] {
            Form::Constant { .. } | Form::Variable { .. } | Form::Destructure { .. } => false,
            Form::Assign { .. } | Form::Update { .. } | Form::AssignMany { .. } => false,
            form => !matches!(form, Form::Cleanup { .. } | Form::Check { .. }),
        }
    }

    /// Whether the expression may jump out of itself, which only makes sense in place.
    pub fn may_leave(&self, source: SourceId) -> bool {
        match self.tree[source] {
            Form::Try { .. } | Form::Return { .. } | Form::TailReturn { .. } | Form::Raise { .. } => true,
            Form::Break { .. } | Form::Continue { .. } => true,
            Form::Function { .. } | Form::Run { .. } => false,
            _ => self.any_child(source, |child| self.may_leave(child)),
        }
    }

    /// Whether a body without `->` says what it returns: it follows `=>`, or has a `return` with a value.
    pub fn gives_result(&self, body: SourceId) -> bool {
        match self.tree[body] {
            Form::Yield { .. } | Form::Return { value: Some(_) } => true,
            Form::Function { .. } | Form::Run { .. } => false,
            _ => self.any_child(body, |child| self.gives_result(child)),
        }
    }

    /// Adds the operand of each `#insert` in a body, and whether it stands in an `inline` form.
    pub fn collect_inserts(&self, source: SourceId, is_inline: bool, found: &mut Vec<(SourceId, bool)>) {
        let is_inline = match self.tree[source] {
            Form::Insert { code } => return found.push((code, is_inline)),
            Form::Function { .. } | Form::Run { .. } => return,
            Form::If { is_inline: own, .. } | Form::Match { is_inline: own, .. } => is_inline || own,
            Form::ForRange { is_inline: own, .. } | Form::ForEach { is_inline: own, .. } => is_inline || own,
            _ => is_inline,
        };
        self.tree.for_each_in_expr(source, &mut |child| self.collect_inserts(child, is_inline, found));
    }

    /// Whether the code may copy a variable somewhere else, or one of these `fields` in it.
    pub fn passes_on(&self, source: SourceId, variable: Ident, fields: &[Name]) -> bool {
        let copies = |part: SourceId| self.passes_on(part, variable, fields);
        let copies_within = |place: SourceId| !self.is_path(place) && copies(place);
        match self.tree[source] {
            Form::Local { binder } => binder.0 == variable,
            Form::Unbound { name } => name.name == variable.name,
            Form::Insert { .. } => true,
            Form::Field { base, name } if fields.contains(&name.name) || name.name == Name::PTR => copies(base),
            Form::Field { base: place, .. } | Form::AddressOf { place } => copies_within(place),
            Form::Index { base: place, index: other }
            | Form::Assign { target: place, value: other }
            | Form::ForEach { subject: place, body: other, .. } => copies_within(place) || copies(other),
            Form::DotCall { receiver, args, .. } => {
                copies_within(receiver) || self.tree[args].iter().copied().any(copies)
            }
            // A format only shows its arguments.
            Form::Call { args, .. } if self.starts_with_string(args) => {
                self.tree[args].iter().copied().any(copies_within)
            }
            Form::Function { .. } if self.tree.at(source).start > variable.span.start => {
                self.first_use(source, variable).is_some()
            }
            _ => self.any_child(source, copies),
        }
    }

    fn starts_with_string(&self, args: List<SourceId>) -> bool {
        self.tree[args].first().is_some_and(|&first| matches!(self.tree[first], Form::String { .. }))
    }

    /// Whether it is a name, or a field of one.
    fn is_path(&self, source: SourceId) -> bool {
        match self.tree[source] {
            Form::Field { base, .. } => self.is_path(base),
            form => matches!(form, Form::Local { .. } | Form::Unbound { .. }),
        }
    }

    /// Whether a body does nothing but return its parameter, perhaps under `xx`.
    pub fn only_gives(&self, body: SourceId, parameter: Ident) -> bool {
        match self.tree[body] {
            Form::Block { statements } => matches!(self.tree[statements], [only] if self.only_gives(only, parameter)),
            Form::Yield { body: value } | Form::Return { value: Some(value) } | Form::AutoCast { value } => {
                self.only_gives(value, parameter)
            }
            form => matches!(form, Form::Local { binder } if binder.0 == parameter),
        }
    }

    /// Whether it is the name `word`, and `resolve` found no meaning for that.
    pub fn is_unbound(&self, source: SourceId, word: &str) -> bool {
        matches!(self.tree[source], Form::Unbound { name } if name.name.as_str() == word)
    }

    pub fn mentions_unbound(&self, source: SourceId, name: Name) -> bool {
        self.is_unbound(source, name.as_str()) || self.any_child(source, |child| self.mentions_unbound(child, name))
    }

    pub fn first_use(&self, source: SourceId, name: Ident) -> Option<Span> {
        let is_use = matches!(self.tree[source], Form::Local { binder } if binder.0 == name);
        let mut found = is_use.then(|| self.tree.at(source));
        self.tree.for_each_in_expr(source, &mut |child| found = found.or_else(|| self.first_use(child, name)));
        found
    }

    /// The lambda, if `source` is one or is `closure(lambda)`.
    pub fn lambda_in(&self, source: SourceId) -> Option<SourceId> {
        let inner = match self.tree[source] {
            Form::Call { callee, args } if args.len() == 1 && self.is_unbound(callee, "closure") => self.tree[args][0],
            _ => source,
        };
        matches!(self.tree[inner], Form::Function { .. }).then_some(inner)
    }

    /// Whether it is a function that a call must see the parameters of, so that a pointer to it will not do.
    pub fn needs_its_declaration(&self, source: SourceId) -> bool {
        let Form::Function { params, .. } = self.tree[source] else { return false };
        self.at(source).is_generic() || self.tree[params].iter().any(|it| it.is_variadic || it.default.is_some())
    }

    /// The parameters and result of a function or closure type, which may be optional.
    pub fn callable_type(&self, source: SourceId) -> Option<CallableType> {
        match self.tree[source] {
            Form::OptionalType { payload } => self.callable_type(payload),
            Form::FunctionType { params, result } => {
                Some(CallableType { params, result: Some(result), is_closure: false })
            }
            Form::ClosureType { params, result } => Some(CallableType { params, result, is_closure: true }),
            _ => None,
        }
    }

    /// Whether it is spelled with the syntax of types, so that it can be nothing else.
    pub fn is_type_syntax(&self, source: SourceId) -> bool {
        match self.tree[source] {
            Form::PointerType { .. } | Form::ManyPointerType { .. } | Form::SliceType { .. } => true,
            Form::TerminatedType { .. } | Form::ArrayType { .. } | Form::OptionalType { .. } => true,
            Form::FunctionType { .. } | Form::ClosureType { .. } | Form::FailableType { .. } => true,
            Form::Struct { .. } | Form::Union { .. } | Form::Enum { .. } => true,
            form => matches!(form, Form::Protocol { .. } | Form::ErrorSet { .. }),
        }
    }

    pub fn has_spread(&self, elements: List<Element>) -> bool {
        self.tree[elements].iter().any(|element| matches!(self.tree[element.value], Form::Spread { .. }))
    }

    /// The names that a condition gives to payloads.
    pub fn payload_names(&self, condition: SourceId) -> Vec<Ident> {
        match self.tree[condition] {
            Form::And { left, right } => [self.payload_names(left), self.payload_names(right)].concat(),
            Form::Present { name, .. } | Form::Matches { binding: Some(name), .. } => vec![name],
            _ => Vec::new(),
        }
    }

    /// The part of `p & .a == .a` or `p == .a | .b` that needs parentheses. Without them a `.name` has no type.
    pub fn misgrouped_flags(&self, left: SourceId, right: SourceId) -> Option<Span> {
        let is_variant = |source| matches!(self.tree[source], Form::Variant { .. });
        let is_literal = |source| is_variant(source) || matches!(self.tree[source], Form::Integer { .. });
        let (first, last) = match (self.tree[left], self.tree[right]) {
            (_, Form::Compare { left: inner, right: other, .. }) if is_variant(inner) && is_literal(other) => {
                (left, inner)
            }
            (Form::Compare { right: inner, .. }, _) if is_variant(right) => (inner, right),
            _ => return None,
        };
        Some(self.tree.at(first).to(self.tree.at(last)))
    }
}

/// Whether the statements in `text`, which is to be inserted, have a `return` with a value.
pub fn text_returns_a_value(text: &str) -> bool {
    fn returns(tree: &parsed::Tree, node: parsed::ExprId) -> bool {
        let mut found = matches!(tree[node], parsed::Expr::Return { value: Some(_) });
        if !matches!(tree[node], parsed::Expr::Function { .. } | parsed::Expr::Arrow { .. } | parsed::Expr::Run { .. })
        {
            tree.for_each_in_expr(node, &mut |child| found = found || returns(tree, child));
        }
        found
    }
    if !text.contains("return") {
        return false;
    }
    // Its errors are reported when it is inserted.
    let tree = sx_grammar::parse(text, 0, sx_grammar::Goal::Statements, &mut Vec::new());
    tree[tree.root].iter().any(|&statement| returns(&tree, statement))
}

#[derive(Clone, Copy)]
pub struct CallableType {
    pub params: List<SourceId>,
    pub result: Option<SourceId>,
    pub is_closure: bool,
}
