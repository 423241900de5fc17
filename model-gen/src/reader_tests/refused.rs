//! Files that are refused, each with its line and its cause.

use super::{ARM, clean, edited, extended, joint, refused};
use crate::limits;

#[test]
fn other_formats_are_named() {
    refused("<?xml version='1.0'?>\n<sdf><model/></sdf>", "", &["arm.urdf:2:", "SDF"]);
    refused("<mujocoinclude/>", "", &[":1:", "part of an MJCF"]);
    refused("version https://git-lfs.github.com/spec/v1", "", &["git lfs pull"]);
    refused(" \n", "", &["empty"]);
    refused("<robot name='a'/>", "", &["no <link>"]);
}

#[test]
fn xacro_gets_the_command_that_expands_it() {
    let command = "`xacro arm.urdf >";
    refused(&extended("<xacro:gripper/>"), "", &[":24:", command]);
    refused(&edited("<inertial>", "<xacro:rod/><inertial>"), "", &[":4:", command]);
    refused(&edited("\"1.25\"", "\"${2 * m}\""), "", &[":10:", command]);
    refused("<robot><xacro:macro name='a'><link name='b'/></xacro:macro></robot>", "", &[command]);
}

#[test]
fn broken_xml_is_located() {
    refused(&edited("</inertial>", ""), "", &[":5:", "</link>", "<inertial> of line 4"]);
    refused(&ARM.replace("</robot>", ""), "", &[":2:", "ends before this <robot>"]);
    refused(&edited("\"upper\">", "\"upper\""), "", &[":6:", "missing quote"]);
    refused(&edited("\"1.25\"", "\"1.25"), "", &[":10:", "malformed XML"]);
    refused(&edited("\"0.5 0 0\"", "“0.5 0 0”"), "", &[":18:", "typographic"]);
    refused(&extended("<!-- never closed"), "", &[":24:", "comment"]);
    refused(&edited("value=\"2\"", "value='2' value='3'"), "", &[":7:", "`value` twice"]);
}

#[test]
fn what_fuzzing_found_is_refused() {
    refused("<r\t😀\t\x0c\t=\"0.01\"/><mass a=\"=\" velocit>", "", &[":1:"]);
    refused("<robot name\x0c=\"a\" b =c d\x0c =>", "", &[":1:", "malformed XML"]);
    refused("<robot name \x0c=\"a\"/>", "", &[":1:"]);
}

#[test]
fn bad_numbers_are_never_guessed_at() {
    for (new, cause) in [
        ("0,5 0 0", "decimal comma is ambiguous"),
        ("0.5, 0, 0", "separate numbers with spaces"),
        ("0.5 0", "3 numbers, not 2"),
        ("0.5 0 0 1", "3 numbers, not 4"),
        ("0.5m 0 0", "`0.5m`"),
        ("nan 0 0", "not a number"),
        ("inf 0 0", "too large"),
        ("1e200 0 0", "too large"),
    ] {
        refused(&edited("0.5 0 0", new), "", &[":18:", "`elbow`", cause]);
    }
    refused(&edited("1.25", "1,25"), "", &[":10:", "decimal comma"]);
    refused(&edited("1.25", "-1.25"), "", &[":10:", "`lower`", "negative"]);
    refused(&edited("0 1 0", "0 0 0"), "", &[":14:", "`shoulder`", "zero length"]);
    refused(&edited("0.5 0 0", "1e10 0 0"), "precision = 'f32'", &["arm.toml", "too large"]);
}

#[test]
fn what_is_no_tree_is_refused() {
    let unknown = edited("<parent link=\"upper\"", "<parent link=\"uppre\"");
    refused(&unknown, "", &[":18:", "`uppre`", "did you mean `upper`?"]);
    refused(
        &edited("<link", "<link name='spare'/><link"),
        "",
        &[":3:", "`spare` is a second root"],
    );
    refused(
        &extended(&joint("tie", "fixed", "stand", "lower", "")),
        "",
        &[":24:", "`lower` has two"],
    );
    refused(&extended(&joint("back", "fixed", "tool", "stand", "")), "", &["closes a loop"]);
    let apart = format!("<link name='ring'/>{}", joint("knot", "fixed", "ring", "ring", ""));
    refused(&extended(&apart), "", &[":24:", "`knot` closes a loop"]);
    refused(&extended("<link name='upper'/>"), "", &[":24:", "already defined on line 6"]);
    refused(&edited("\"elbow\"", "\"shoulder\""), "", &[":17:", "already defined on line 13"]);
    let foreign = extended("<link name='ball'/><drake:joint/>");
    refused(&foreign, "", &["second root", "<drake:joint> of line 24 was ignored"]);
    refused(&edited("revolute", "spherical"), "", &[":13:", "three `continuous` joints"]);
    refused(&edited("revolute", "revolut"), "", &[":13:", "did you mean `revolute`?"]);
    refused(&edited("<child link=\"upper\"/>", ""), "", &[":13:", "<child"]);
}

/// A chain of `count` joints that each add 1 kg and 1 m.
fn chain(count: usize, kind: &str) -> String {
    let inertia = "<inertia ixx='1' iyy='1' izz='1' ixy='0' ixz='0' iyz='0'/>";
    let link =
        |i| format!("<link name='{i}'><inertial><mass value='1'/>{inertia}</inertial></link>");
    let step = |i: usize| {
        let (parent, child) = (i.to_string(), (i + 1).to_string());
        joint(&child, kind, &parent, &child, "<origin xyz='0 0 1'/>") + &link(i + 1) + "\n"
    };
    format!("<robot>{}{}</robot>", link(0), (0..count).map(step).collect::<String>())
}

#[test]
fn limits_are_reached_but_not_passed() {
    assert_eq!(clean(chain(limits::JOINTS, "continuous"), "").joints.len(), limits::JOINTS);
    refused(&chain(limits::JOINTS + 1, "continuous"), "", &[":257:", "256 moving joints"]);
    refused(&chain(limits::JOINTS / 3 + 1, "planar"), "", &["256 moving joints"]);

    let welded = clean(chain(limits::LINKS - 1, "fixed"), "").base_inertia;
    assert_eq!(welded.mass, 20_000.0);
    assert!((welded.center.z - 9999.5).abs() < 1e-6);
    refused(&chain(limits::LINKS, "fixed"), "", &["20000 links"]);

    let nested = |depth| extended(&("<a>".repeat(depth) + &"</a>".repeat(depth)));
    clean(nested(limits::NESTING - 1), "");
    refused(&nested(100_000), "", &[":24:", "nested more than 512"]);
    refused(&extended(&"<a/>".repeat(limits::ELEMENTS)), "", &["500000 elements"]);
    refused(&edited("elbow", &"e".repeat(2000)), "", &[":17:", "1024 bytes"]);
    refused(ARM, &format!("batch = {}", "[".repeat(100_000)), &["arm.toml:1:"]);
}
