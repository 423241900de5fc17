//! Finds, from the shape of the tree alone, the joints that can be evaluated together in lanes.
//!
//! Sibling subtrees share lanes when enough of their joints pair up by place and kind. Geometry and
//! inertia may differ freely: they become per-lane constants. Where one limb lacks a joint that
//! another has, its lane idles with no inertia.

use crate::robot::{BodyId, JointKind, Robot};
use crate::symbolic::LANES;

/// Joints that are evaluated as one. Below a bundle with several lanes, all have as many.
#[derive(Clone, Debug)]
pub(super) struct Bundle {
    pub parent: Option<usize>,
    /// The joint in each lane, where there is one.
    pub joints: Vec<Option<usize>>,
}

/// The robot's joints in bundles of at most `most` lanes, depth first.
pub(super) fn bundles(robot: &Robot, most: usize) -> Vec<Bundle> {
    debug_assert!(most <= LANES);
    let shape = Shape::new(robot);
    let mut bundles = Vec::new();
    let mut pending: Vec<Bundle> = Vec::new();
    let mut children = shape.siblings(None, most);
    loop {
        let parent = bundles.len().checked_sub(1);
        pending.extend(children.into_iter().rev().map(|joints| Bundle { parent, joints }));
        let Some(bundle) = pending.pop() else { return bundles };
        children = match bundle.joints[..] {
            [joint] => shape.siblings(joint, most),
            _ => shape.paired_children(&bundle.joints),
        };
        bundles.push(bundle);
    }
}

/// Whether the robot has joints in lanes, and every such group uses more than half of them.
pub(crate) fn fills_lanes(robot: &Robot) -> bool {
    let counts = bundles(robot, LANES).into_iter().map(|it| it.joints.iter().flatten().count());
    counts.filter(|&count| count > 1).min().is_some_and(|fewest| 2 * fewest > LANES)
}

struct Shape {
    kinds: Vec<JointKind>,
    /// Of the base, then of each joint; the largest subtree first.
    children: Vec<Vec<usize>>,
    /// The number of joints in each joint's subtree.
    sizes: Vec<usize>,
}

impl Shape {
    fn new(robot: &Robot) -> Self {
        let mut sizes = vec![1; robot.joints.len()];
        let mut children = vec![Vec::new(); robot.joints.len() + 1];
        for (index, joint) in robot.joints.iter().enumerate().rev() {
            children[joint.parent.map_or(0, |parent| parent + 1)].push(index);
            if let Some(parent) = joint.parent {
                sizes[parent] += sizes[index];
            }
        }
        for siblings in &mut children {
            siblings.sort_by_key(|&joint| (std::cmp::Reverse(sizes[joint]), joint));
        }
        Self { kinds: robot.joints.iter().map(|joint| joint.kind).collect(), children, sizes }
    }

    fn children(&self, body: BodyId) -> &[usize] {
        &self.children[body.map_or(0, |joint| joint + 1)]
    }

    /// Groups the children of a body that is alone in its bundle.
    fn siblings(&self, body: BodyId, most: usize) -> Vec<Vec<Option<usize>>> {
        let mut groups: Vec<Vec<Option<usize>>> = Vec::new();
        for &child in self.children(body) {
            let open = |group: &&mut Vec<Option<usize>>| {
                group.len() < most && group[0].is_some_and(|first| self.alike(first, child))
            };
            match groups.iter_mut().find(open) {
                Some(group) => group.push(Some(child)),
                None => groups.push(vec![Some(child)]),
            }
        }
        groups.iter_mut().for_each(|group| group.sort());
        groups.sort();
        groups
    }

    /// Whether more than half of the joints under `larger` have a partner under `smaller`.
    ///
    /// Sharing with fewer would cost more than it saves: a subtree in lanes cannot put its own
    /// branches in lanes, as a humanoid's waist does with its arms.
    fn alike(&self, larger: usize, smaller: usize) -> bool {
        let mut pairs = 0;
        let mut pending = vec![vec![Some(larger), Some(smaller)]];
        while let Some(lanes) = pending.pop() {
            if let [Some(a), Some(b)] = lanes[..]
                && self.kinds[a] == self.kinds[b]
            {
                pairs += 1;
                pending.extend(self.paired_children(&lanes));
            }
        }
        2 * pairs > self.sizes[larger]
    }

    /// The children of a bundle, each staying in its parent's lane.
    fn paired_children(&self, lanes: &[Option<usize>]) -> Vec<Vec<Option<usize>>> {
        let mut bundles: Vec<(JointKind, Vec<Option<usize>>)> = Vec::new();
        for (lane, joint) in lanes.iter().enumerate().filter(|(_, joint)| joint.is_some()) {
            for &child in self.children(*joint) {
                let kind = self.kinds[child];
                let free =
                    bundles.iter().position(|(k, joints)| *k == kind && joints[lane].is_none());
                let at = free.unwrap_or_else(|| {
                    bundles.push((kind, vec![None; lanes.len()]));
                    bundles.len() - 1
                });
                bundles[at].1[lane] = Some(child);
            }
        }
        bundles.into_iter().map(|(_, joints)| joints).collect()
    }
}
