//! What the instructions of the machine languages define, and where their exits lead.

use crate::Dest;
use crate::languages::{flat, ssa};

macro_rules! edges {
    ($($language:ident),*) => {$(
        impl $language::Tree {
            pub fn edges(&self, exit: $language::ExitId) -> impl Iterator<Item = $language::Edge> {
                use $language::Exit;
                let (choices, others) = match self[exit] {
                    Exit::Jump { edge } => (&[][..], [Some(edge), None]),
                    Exit::Branch { then, otherwise, .. } => (&[][..], [Some(then), Some(otherwise)]),
                    Exit::Switch { choices, otherwise, .. } => (&self[choices], [Some(otherwise), None]),
                    Exit::Return { .. } | Exit::TailCall { .. } | Exit::Unreachable => (&[][..], [None, None]),
                };
                choices.iter().map(|choice| choice.edge).chain(others.into_iter().flatten())
            }
        }
    )*};
}

edges!(flat, ssa);

impl ssa::Inst {
    /// The register that the instruction defines.
    pub fn dest_mut(&mut self) -> Option<&mut Dest> {
        match self {
            Self::Load { dest, .. }
            | Self::Offset { dest, .. }
            | Self::Element { dest, .. }
            | Self::Arithmetic { dest, .. }
            | Self::Compare { dest, .. }
            | Self::Cast { dest, .. }
            | Self::Select { dest, .. } => Some(dest),
            Self::Intrinsic { dest, .. } | Self::Call { dest, .. } => dest.as_mut(),
            Self::Store { .. } | Self::Copy { .. } | Self::Zero { .. } | Self::Lanes { .. } | Self::Note { .. } => None,
        }
    }

    pub fn dest(mut self) -> Option<Dest> {
        self.dest_mut().copied()
    }
}
