//! Handles to the nodes of a graph.

use std::ops::Neg;

/// A node or its negative. Keeping the sign in the handle makes negation free, and lets `a - b`
/// and `b - a` share a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Expr(u32);

impl Expr {
    pub const ZERO: Self = Self::of(0);
    pub const ONE: Self = Self::of(1);

    pub(super) const fn of(id: usize) -> Self {
        Self((id as u32) << 1)
    }

    pub(super) fn id(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn negated_if(self, condition: bool) -> Self {
        if condition { -self } else { self }
    }
}

impl Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        if self == Self::ZERO { self } else { Self(self.0 ^ 1) }
    }
}
