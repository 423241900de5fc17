//! URDF text to links and joints that form a tree, each with its place in the file.
//!
//! What ROS's parser loads with sound dynamics is loaded. Whatever is ignored or assumed that
//! could change the dynamics gets a warning.

mod joint;
mod link;
mod reader;
mod tree;
mod xml;

pub(crate) use joint::{Joint, JointType, Mimic};
pub(crate) use link::Link;
pub(crate) use reader::Name;
use reader::Reader;
use sealegs_files::{Diagnostic, Source};
pub(crate) use tree::{Edge, Tree, index};
use xml::Element;

use crate::limits;
use crate::warnings::Warnings;

/// A URDF file's links and joints, in file order.
#[derive(Debug)]
pub(crate) struct Urdf<'a> {
    pub source: &'a Source,
    pub name: String,
    pub links: Vec<Link>,
    pub joints: Vec<Joint>,
    pub tree: Tree,
}

impl<'a> Urdf<'a> {
    pub fn parse(source: &'a Source, warnings: &mut Warnings) -> Result<Self, Diagnostic> {
        let (top, end) = xml::parse(source)?;
        let Some(robot) = top.last().filter(|element| element.tag == "robot") else {
            return Err(not_urdf(source, &top));
        };
        let mut reader = Reader { source, warnings, subject: "robot".into(), version: (1, 0) };
        reader.version(robot);
        let name = robot.attribute("name").map(|name| reader.name(name)).transpose()?;
        reader.check_children(robot, &["link", "joint"])?;
        if let Some(at) = ["<link", "<joint"].iter().find_map(|tag| source.text()[end..].find(tag))
        {
            reader.warn(&(end + at..usize::MAX), "what follows the first </robot> is ignored");
        }

        for tag in ["link", "joint"] {
            if let Some(excess) = robot.all(tag).nth(limits::LINKS) {
                let message = format!("there are more than {} {tag}s", limits::LINKS);
                return Err(reader.error(&excess.span, message));
            }
        }
        let (mut links, mut joints) = (Vec::new(), Vec::new());
        for element in &robot.children {
            reader.subject = "robot".into();
            match element.tag {
                "link" => links.push(reader.link(element)?),
                "joint" => joints.push(reader.joint(element)?),
                _ => {}
            }
        }
        if links.is_empty() {
            return Err(match robot.find(&|element| element.tag.starts_with("xacro:")) {
                Some(element) => reader.xacro(&element.span),
                None => source.error(robot.span.clone(), "the robot has no <link>"),
            });
        }

        let tree = Tree::new(source, &links, &joints)?;
        let name = name.map_or_else(|| "robot".into(), |name| name.text);
        Ok(Self { source, name, links, joints, tree })
    }
}

impl Reader<'_> {
    fn version(&mut self, robot: &Element) {
        let Some(attribute) = robot.attribute("version") else { return };
        let parts = attribute.value.trim().split_once('.');
        let version = parts.and_then(|(major, minor)| major.parse().ok().zip(minor.parse().ok()));
        self.version = version.unwrap_or(self.version);
        if !matches!(version, Some((1, 0..=2))) {
            self.warn(&attribute.span, "only URDF versions 1.0 to 1.2 are known");
        }
    }
}

/// Says what a file is that has no `<robot>`.
fn not_urdf(source: &Source, top: &[Element]) -> Diagnostic {
    let Some(first) = top.first() else {
        let text = source.text().trim_start();
        let message = match text {
            "" => "the file is empty",
            _ if text.starts_with("version https://git-lfs") => {
                "this is a Git LFS pointer, not the file itself: run `git lfs pull`"
            }
            _ => "this is not URDF: there is no <robot> element",
        };
        return source.error(source.line_span(1), message);
    };
    let message = match first.tag {
        "sdf" | "gazebo" => "this is SDF, not URDF".into(),
        "mujoco" => "this is MuJoCo's MJCF, not URDF".into(),
        "COLLADA" => "this is COLLADA, not URDF".into(),
        "html" => "this is a web page, not URDF".into(),
        tag => format!("this is not URDF: it begins with <{tag}>"),
    };
    source.error(first.span.clone(), message).help("a URDF file holds one <robot> element")
}
