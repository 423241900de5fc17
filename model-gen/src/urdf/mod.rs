//! URDF text to links and joints that form a tree, each with its place in the file.
//!
//! What ROS's parser loads with sound dynamics is loaded. Whatever is ignored or assumed that
//! could change the dynamics gets a warning.

mod elements;
mod joint;
mod link;
mod transmission;

use sealegs_files::{Diagnostic, Source};

use crate::limits;
use crate::mechanism::{Format, GRAVITY, Mechanism, Tree};
use crate::sources::Sources;
use crate::warnings::Warnings;
use crate::xml::{self, Element, Reader};

/// A URDF file's links and joints, in file order.
pub(crate) fn parse<'a>(
    source: &'a Sources,
    warnings: &mut Warnings,
) -> Result<Mechanism<'a>, Diagnostic> {
    let (top, end) = xml::parse(source.main())?;
    let Some(robot) = top.last().filter(|element| element.tag == "robot") else {
        return Err(not_urdf(source.main(), &top));
    };
    let mut reader = Reader { source, warnings, subject: "robot".into(), version: (1, 0) };
    reader.version(robot);
    let name = robot.attribute("name").map(|name| reader.name(name)).transpose()?;
    reader.check_children(robot, &["link", "joint"])?;
    let rest = &source.main().text()[end..];
    if let Some(at) = ["<link", "<joint"].iter().find_map(|tag| rest.find(tag)) {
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
            "transmission" => reader.transmission(element),
            _ => {}
        }
    }
    if links.is_empty() {
        return Err(match robot.find(&|element| element.tag.starts_with("xacro:")) {
            Some(element) => reader.xacro(&element.span),
            None => source.error(robot.span.clone(), "the robot has no <link>"),
        });
    }

    let foreign = robot.children.iter().find(|child| child.tag.ends_with(":joint"));
    let tree = Tree::new(source, &links, &joints).map_err(|error| match foreign {
        Some(joint) if error.message().contains("second root") => error.help(format!(
            "there are two roots because the <{}> of line {} was ignored: write it with <joint>s",
            joint.tag,
            source.line_of(joint.span.start)
        )),
        _ => error,
    })?;
    let name = name.map_or_else(|| "robot".into(), |name| name.text);
    let (format, sensed, gravity) = (Format::Urdf, Vec::new(), GRAVITY);
    Ok(Mechanism { source, format, name, links, joints, tree, sensed, gravity })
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
        "mujocoinclude" => "this is a part of an MJCF: give the file that includes it".into(),
        "COLLADA" => "this is COLLADA, not URDF".into(),
        "html" => "this is a web page, not URDF".into(),
        tag => format!("this is not URDF: it begins with <{tag}>"),
    };
    source
        .error(first.span.clone(), message)
        .help("a URDF holds one <robot> element, and an MJCF one <mujoco>")
}
