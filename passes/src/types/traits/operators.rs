//! The operators that a type has, by the language or by implementing a protocol of `modules/ops.sx`.

use crate::index::Event;
use crate::queries::{Queries, ScopeId};
use crate::types::declarations::ProtocolMember;
use rustc_hash::FxHashSet;
use sx_ir::{BinaryOp, Const, Instance, Role, Span, Type, TypeKind, Types};

pub fn protocol_for(op: BinaryOp) -> Option<Role> {
    match op {
        BinaryOp::Add => Some(Role::Add),
        BinaryOp::Subtract => Some(Role::Sub),
        BinaryOp::Multiply => Some(Role::Mul),
        BinaryOp::Divide => Some(Role::Div),
        _ => None,
    }
}

/// The protocol that gives the operator to operands of two types.
pub fn mixed_protocol_for(op: BinaryOp) -> Option<Role> {
    match op {
        BinaryOp::Add => Some(Role::AddWith),
        BinaryOp::Subtract => Some(Role::SubWith),
        BinaryOp::Multiply => Some(Role::MulBy),
        BinaryOp::Divide => Some(Role::DivBy),
        _ => None,
    }
}

/// The types that an operand may be passed as, best first.
fn readings(types: &Types, operand: Type) -> Vec<Type> {
    let integers = [64, 32, 16, 8].into_iter().flat_map(|bits| [Type::int(true, bits), Type::int(false, bits)]);
    let numbers = integers.chain([Type::F32, Type::F64]);
    match operand {
        Type::INT_LITERAL => numbers.collect(),
        Type::FLOAT_LITERAL => vec![Type::F32, Type::F64],
        _ => {
            let mut wider: Vec<_> = numbers.filter(|&ty| ty != operand && types.widens(operand, ty)).collect();
            wider.sort_by_key(|&ty| (types.is_float(ty), types.layout(ty).size));
            [vec![operand], wider].concat()
        }
    }
}

pub enum OperatorMethod {
    Found(Instance),
    /// There is an impl, and its error has been reported.
    Faulty,
    Missing,
}

/// Whether the values of a type have an equality, or an order.
#[derive(Clone, Copy, PartialEq)]
pub enum Comparable {
    Yes,
    /// This type, which is the whole or is somewhere inside it, has none.
    No(Type),
    /// That rests on an impl whose error has been reported.
    Faulty,
}

/// One question about comparing, which is asked of a type and then of its parts.
struct Comparison {
    /// `Role::Eq` or `Role::Ord`.
    role: Role,
    at: Span,
    user: ScopeId,
    /// A type may be inside another by very many paths.
    found_comparable: FxHashSet<Type>,
}

impl Queries<'_, '_> {
    /// Whether `ty` meets a constraint of an impl. Three protocols are granted to the built-in types by the compiler.
    pub fn meets(&mut self, ty: Type, family: Const, at: Span, user: ScopeId) -> bool {
        let granted = [Role::HasArithmetic, Role::HasEquality, Role::HasOrder];
        let role = match granted.into_iter().find(|&role| self.role_protocol(role).map(Const::of_type) == Some(family))
        {
            None => return self.protocol_of(ty, family, at, user).is_some(),
            Some(_) if self.types().is_declared(ty) => return false,
            Some(Role::HasArithmetic) => return self.types().has_arithmetic(ty),
            Some(Role::HasEquality) => Role::Eq,
            Some(_) => Role::Ord,
        };
        let mut comparison = Comparison { role, at, user, found_comparable: FxHashSet::default() };
        !matches!(self.compares_by_language(&mut comparison, ty), Comparable::No(_))
    }

    /// `None` unless the module that declares it is loaded.
    fn role_protocol(&mut self, role: Role) -> Option<Type> {
        self.role_value(role).as_type()
    }

    /// The one method of the protocol `role` for `ty`, as the operator at `at` calls it.
    pub fn operator_method(&mut self, at: Span, ty: Type, role: Role, user: ScopeId) -> OperatorMethod {
        let Some(protocol) = self.role_protocol(role) else { return OperatorMethod::Missing };
        self.only_method(at, ty, protocol, user)
    }

    /// The same for a protocol that takes the type of the right operand, such as `MulBy(Other, Result)`.
    pub fn mixed_operator_method(
        &mut self,
        at: Span,
        operands: [Type; 2],
        role: Role,
        user: ScopeId,
    ) -> OperatorMethod {
        if self.module_with(role).is_none() {
            return OperatorMethod::Missing;
        }
        let [lefts, rights] = operands.map(|operand| readings(self.types(), operand));
        for left in lefts {
            let mut protocols = self.protocols(left, at, user);
            protocols.retain(|&protocol| self.is_instance_of(protocol, role));
            for &right in &rights {
                let takes_right =
                    |&&protocol: &&Type| self.arguments_of(protocol).first() == Some(&Const::of_type(right));
                if let Some(&protocol) = protocols.iter().find(takes_right) {
                    return self.only_method(at, left, protocol, user);
                }
            }
        }
        OperatorMethod::Missing
    }

    fn only_method(&mut self, at: Span, ty: Type, protocol: Type, user: ScopeId) -> OperatorMethod {
        let Some(id) = self.conformances(ty, Some(protocol), at, user).pop() else { return OperatorMethod::Missing };
        if self.is_sound(id)
            && let [ProtocolMember::Method(name, _), ..] = self.protocol_members(protocol)[..]
            && let Some(method) = self.method_instance(id, name.name)
        {
            self.tell_index(user, Event::Operator { at, method });
            return OperatorMethod::Found(method);
        }
        OperatorMethod::Faulty
    }

    /// `role` is `Eq` or `Ord`. `lower-aggregates` is told of each method that the comparison has to call.
    pub fn comparable(&mut self, at: Span, ty: Type, role: Role, user: ScopeId) -> Comparable {
        self.compares(&mut Comparison { role, at, user, found_comparable: FxHashSet::default() }, ty)
    }

    /// For a declared type an impl comes first, and for any other type the language's own comparison.
    fn compares(&mut self, comparison: &mut Comparison, ty: Type) -> Comparable {
        if comparison.found_comparable.contains(&ty) {
            return Comparable::Yes;
        }
        let Comparison { role, at, user, .. } = *comparison;
        let own = if self.types().is_declared(ty) { self.compares_by_impl(at, ty, role, user) } else { None };
        let answer = own.unwrap_or_else(|| match self.compares_by_language(comparison, ty) {
            Comparable::No(part) => self.compares_by_impl(at, ty, role, user).unwrap_or(Comparable::No(part)),
            answer => answer,
        });
        if answer == Comparable::Yes {
            comparison.found_comparable.insert(ty);
        }
        answer
    }

    /// `None` if the type has no impl of `role`.
    pub fn compares_by_impl(&mut self, at: Span, ty: Type, role: Role, user: ScopeId) -> Option<Comparable> {
        match self.operator_method(at, ty, role, user) {
            OperatorMethod::Found(method) => {
                self.compare_with(ty, role, method);
                Some(Comparable::Yes)
            }
            OperatorMethod::Faulty => Some(Comparable::Faulty),
            OperatorMethod::Missing => None,
        }
    }

    fn compares_by_language(&mut self, comparison: &mut Comparison, ty: Type) -> Comparable {
        use TypeKind as Kind;
        match self.types().kind(ty) {
            Kind::Int { .. } | Kind::Float { .. } | Kind::Pointer(_) | Kind::ManyPointer(_) | Kind::Error => {
                Comparable::Yes
            }
            Kind::Enum if !self.types().is_tagged_enum(ty) => Comparable::Yes,
            Kind::Tuple { .. } => self.compares_by_parts(comparison, ty),
            _ if comparison.role == Role::Ord => Comparable::No(ty),
            Kind::Bool | Kind::String | Kind::CString | Kind::Type | Kind::Void => Comparable::Yes,
            Kind::ErrorSet | Kind::Function(_) => Comparable::Yes,
            Kind::Array(_, inner) | Kind::Vector(_, inner) | Kind::Optional(inner) => self.compares(comparison, inner),
            Kind::Struct | Kind::Enum => self.compares_by_parts(comparison, ty),
            _ => Comparable::No(ty),
        }
    }

    fn compares_by_parts(&mut self, comparison: &mut Comparison, ty: Type) -> Comparable {
        self.complete(ty);
        let mut answers = self.types().parts(ty).to_vec().into_iter().map(|part| self.compares(comparison, part.ty));
        answers.find(|&answer| answer != Comparable::Yes).unwrap_or(Comparable::Yes)
    }
}
