//! Limbs: the subtrees under the base, between which the mass matrix is zero.

use std::ops::Range;

use crate::robot::{BodyId, Robot};

/// Limbs in joint order. Subtrees that a mimic joint ties together, and those between, are one.
#[derive(Clone, Debug)]
pub(crate) struct Limbs {
    /// The joint coordinates of each limb.
    pub coordinates: Vec<Range<usize>>,
    of_joint: Vec<usize>,
}

impl Limbs {
    pub fn new(robot: &Robot) -> Self {
        let mut spans: Vec<(Range<usize>, usize)> = Vec::new();
        for (index, joint) in robot.joints.iter().enumerate() {
            let at = joint.coupling.coordinate;
            let (mut span, mut first) = (at..at + 1, index);
            let mut joined = joint.parent.is_some();
            while let Some((last, start)) =
                spans.pop_if(|(last, _)| joined || span.start < last.end)
            {
                (span, first) = (span.start.min(last.start)..span.end.max(last.end), start);
                joined = false;
            }
            spans.push((span, first));
        }
        let limb = |joint| spans.partition_point(|&(_, first)| first <= joint) - 1;
        Self {
            of_joint: (0..robot.joints.len()).map(limb).collect(),
            coordinates: spans.into_iter().map(|(span, _)| span).collect(),
        }
    }

    /// The limb of a body, unless that is the base.
    pub fn of(&self, body: BodyId) -> Option<usize> {
        body.map(|joint| self.of_joint[joint])
    }

    /// The most coordinates in one limb.
    pub fn depth(&self) -> usize {
        self.coordinates.iter().map(Range::len).max().unwrap_or(0)
    }
}
