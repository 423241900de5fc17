//! The check that links and joints form one tree.

use std::collections::HashMap;

use sealegs_files::{Diagnostic, did_you_mean};

use super::parts::{Joint, Link, Name};
use crate::sources::Sources;

/// How links and joints connect, by their indices.
#[derive(Debug)]
pub(crate) struct Tree {
    pub root: usize,
    /// Depth first, siblings in file order.
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub joint: usize,
    pub parent: usize,
    pub child: usize,
}

/// Each name's index. No name may be used twice.
pub(crate) fn index<'a>(
    source: &Sources,
    kind: &str,
    names: impl Iterator<Item = &'a Name>,
) -> Result<HashMap<&'a str, usize>, Diagnostic> {
    let names: Vec<&Name> = names.collect();
    let mut indices = HashMap::new();
    for (index, name) in names.iter().enumerate() {
        if let Some(first) = indices.insert(name.text.as_str(), index) {
            let line = source.line_of(names[first].span.start);
            let message = format!("{kind} `{name}` is already defined on line {line}");
            return Err(source.error(name.span.clone(), message));
        }
    }
    Ok(indices)
}

impl Tree {
    /// Connects `links`, of which there is at least one.
    pub fn new(source: &Sources, links: &[Link], joints: &[Joint]) -> Result<Self, Diagnostic> {
        let indices = index(source, "link", links.iter().map(|link| &link.name))?;
        index(source, "joint", joints.iter().map(|joint| &joint.name))?;
        let error = |name: &Name, message: String| source.error(name.span.clone(), message);
        let find = |joint: &Joint, end: &str, name: &Name| {
            indices.get(name.text.as_str()).copied().ok_or_else(|| {
                let help = match name.text.as_str() {
                    "world" => "declare it with <link name=\"world\"/>".into(),
                    name => did_you_mean(name, links.iter().map(|link| link.name.text.as_str())),
                };
                error(name, format!("joint `{}`: unknown {end} link `{name}`", joint.name))
                    .help(help)
            })
        };

        let mut above: Vec<Option<Edge>> = vec![None; links.len()];
        let mut below: Vec<Vec<Edge>> = vec![Vec::new(); links.len()];
        for (index, joint) in joints.iter().enumerate() {
            let parent = find(joint, "parent", &joint.parent)?;
            let child = find(joint, "child", &joint.child)?;
            let edge = Edge { joint: index, parent, child };
            if let Some(first) = above[child].replace(edge) {
                let first = &joints[first.joint].name;
                let message = format!(
                    "link `{}` has two parents: it is the child of joint `{first}` (line {}) and of \
                     joint `{}`",
                    joint.child,
                    source.line_of(first.span.start),
                    joint.name,
                );
                return Err(error(&joint.child, message).help("URDF cannot hold a closed loop"));
            }
            below[parent].push(edge);
        }

        // Walk down from each root. The largest tree is taken for the robot.
        let roots = (0..links.len()).filter(|&link| above[link].is_none());
        let mut trees: Vec<Self> = roots.map(|root| Self::walk(root, &below)).collect();
        trees.sort_by_key(|tree| std::cmp::Reverse(tree.edges.len()));
        if let [robot, stray, ..] = &trees[..] {
            let (root, stray) = (&links[robot.root].name, &links[stray.root].name);
            let message =
                format!("link `{stray}` is a second root: no joint connects it to `{root}`");
            return Err(error(stray, message).help("join it to the robot, or remove it"));
        }
        match trees.pop() {
            Some(tree) if tree.edges.len() == joints.len() => Ok(tree),
            tree => {
                // What no root reaches hangs from a loop, which climbing must enter.
                let mut reached = vec![false; links.len()];
                tree.iter()
                    .flat_map(|tree| &tree.edges)
                    .for_each(|edge| reached[edge.child] = true);
                let lost = above.iter().flatten().copied().find(|edge| !reached[edge.child]);
                let climb = std::iter::successors(lost, |edge| above[edge.parent]);
                let joint = &joints[climb.take(links.len()).last().map_or(0, |edge| edge.joint)];
                let (name, link) = (&joint.name, &joint.child);
                Err(error(
                    link,
                    format!("joint `{name}` closes a loop: link `{link}` is its own ancestor"),
                ))
            }
        }
    }

    fn walk(root: usize, below: &[Vec<Edge>]) -> Self {
        let mut edges = Vec::new();
        let mut stack: Vec<Edge> = below[root].iter().rev().copied().collect();
        while let Some(edge) = stack.pop() {
            edges.push(edge);
            stack.extend(below[edge.child].iter().rev());
        }
        Self { root, edges }
    }
}
