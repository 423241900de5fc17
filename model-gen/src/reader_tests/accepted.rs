//! Files that load: like a clean one, or with a warning of what was assumed.

use nalgebra::Vector3;

use super::{ARM, clean, edited, extended, joint, read, warned};
use crate::robot::Limits;

#[track_caller]
fn same(urdf: impl AsRef<[u8]>) {
    assert_eq!(format!("{:?}", clean(urdf, "")), format!("{:?}", clean(ARM, "")));
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    same(format!("\u{feff}{}", ARM.replace('\n', "\r\n")));
    same(ARM.replace('\n', "\r"));
    same(format!("\u{feff}{ARM}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    same(edited("?>", " encoding=\"UTF-16\"?>"));
    let latin = edited("?>", " encoding=\"ISO-8859-1\"?>").replace("elbow", "coudé");
    let latin: Vec<u8> = latin.chars().map(|c| c as u8).collect();
    assert_eq!(clean(latin, "").joints[1].name, "coudé");
}

#[test]
fn xml_may_be_as_sloppy_as_ros_allows() {
    for element in [
        "<!-- ---- wrist -- camera ---->",
        "<!- botched -><!ELEMENT a><?tool 1?> --> stray text & more &nbsp;",
        "<![CDATA[ <link name='no'/> ]]>",
        "<gazebo><sensor:ray note='a < b & c > d &what;'/></gazebo>",
    ] {
        same(extended(element));
    }
    same(format!("\n  <!-- licence -->\n{ARM}</robot> <"));
    same(edited("<robot", "<!DOCTYPE robot [<!ENTITY a 'b'>]><notes/><robot"));
    same(edited("?>", ">"));
    same(edited("0.1\" rpy", "0.1\"rpy"));
    same(edited("<mass value=\"3\"/>", "< mass\n value = '3' />"));
    same(edited("value=\"3\"", "value=3"));
    same(edited("</link>", "< /link name=\"stand\" >"));
    same(edited("name=\"elbow\"", "name=\"&#101;lbow\""));
}

#[test]
fn vendors_elements_are_not_the_robots() {
    same(extended("<transmission name='t'><joint name='elbow'/></transmission>"));
    same(extended("<ros2_control><joint name='ghost' type='ball'/></ros2_control>"));
    same(extended("<gazebo reference='upper'><inertial><mass>9</mass></inertial></gazebo>"));
    same(extended("<xacro:property name='unused' value='1'/><material/>"));
    same(edited("<axis", "<safety_controller/><joint_properties damping='x'/><axis"));
    same(edited(
        "type=\"fixed\">",
        "type='fixed' dont_collapse='true'><axis xyz='0 0 0'/><limit/>",
    ));
}

#[test]
fn faults_in_shapes_do_not_matter() {
    let visual = "<visual><origin xyz='${a}'/><geometry><cone/></geometry><material/></visual>";
    same(ARM.replace("<inertial>", &format!("{visual}<collision/><inertial>")));
    let faulty = "<collision><geometry><box size='1,5'/></geometry></collision><inertial>";
    let robot = warned(&edited("<inertial>", faulty), "", &[":4:", "`stand`", "<collision>"]);
    assert_eq!((robot.base_bounds, robot.mass()), (None, 6.25));
}

#[test]
fn numbers_have_many_spellings_and_defaults() {
    same(edited("\"0 0 0.1\" rpy=\"0 0 0\"", "\" -0\t0.\n+.1 \""));
    same(edited("\"1.25\"", "\" 125E-2 \""));
    same(edited("\"0 1 0\"", "\"0 40 0\""));
    assert_eq!(clean(edited("<axis xyz=\"0 1 0\"/>", ""), "").joints[0].axis, Vector3::x_axis());
}

#[test]
fn limits_that_would_freeze_a_joint_are_read_as_none() {
    let old = r#"<limit lower="-2" upper="2" effort="60" velocity="3"/>"#;
    for new in [
        "<limit lower='0' upper='0' effort='0' velocity='0'/>",
        "<limit lower='1' upper='-1' effort='-1' velocity='-1'/>",
        "<limit/>",
        "",
    ] {
        assert_eq!(
            warned(&edited(old, new), "", &["`shoulder`", "limit"]).joints[0].limits,
            Limits::NONE
        );
    }
    let unlimited = "<limit lower='-inf' upper='1e999' effort='INF'/>";
    assert_eq!(clean(edited(old, unlimited), "").joints[0].limits, Limits::NONE);
    assert_eq!(
        warned(&edited("lower=\"-2\"", ""), "", &[":15:", "0 to 2"]).joints[0].limits.lower,
        0.0
    );
    let wheel = clean(edited("revolute", "continuous"), "").joints[0].limits;
    assert_eq!(wheel, Limits { effort: 60.0, velocity: 3.0, ..Limits::NONE });
}

#[test]
fn mass_is_never_dropped_in_silence() {
    for (old, new, words) in [
        ("inertial>", "intertial>", "did you mean <inertial>?"),
        ("inertial>", "Inertial>", "did you mean <inertial>?"),
        ("inertial>", "properties>", "its mass with it"),
        ("<mass", "<mas", "did you mean <mass>?"),
        ("<mass", "<weight", "massless"),
        ("value=", "kg=", "massless"),
    ] {
        let line = ARM.lines().nth(6).unwrap();
        let robot = warned(&edited(line, &line.replace(old, new)), "", &[":7:", "`upper`", words]);
        assert_eq!(robot.mass(), 4.25);
    }
    let tool = |inside: &str| {
        edited("<link name=\"tool\"/>", &format!("<link name='tool'>{inside}</link>"))
    };
    warned(&tool("<mass value='1'/>"), "", &[":12:", "`tool`", "mass"]);
    let undefined = "<inertial><origin xyz='nan nan nan'/><mass value='0'/></inertial>";
    assert_eq!(warned(&tool(undefined), "", &[":12:", "faulty"]).mass(), 6.25);
    warned(&tool("<visual><inertial/></visual>"), "", &[":12:", "inside <visual>"]);
    warned(&tool("<inertial/><inertial><mass value='1'/></inertial>"), "", &["only the first"]);
    warned(&extended("<Link name='payload'/>"), "", &[":24:", "did you mean <link>?"]);
    let grouped = "<group><link name='p'><inertial><mass value='1'/></inertial></link></group>";
    warned(&extended(grouped), "", &[":24:", "<group>", "its mass with it"]);
    warned(&extended("<xacro:include filename='a.gazebo'/>"), "", &[":24:", "if it adds links"]);
    warned(&format!("{ARM}<link name='payload'/>"), "", &[":25:", "ignored"]);
}

#[test]
fn a_misspelt_or_missing_part_is_reported() {
    warned(&edited("rpy=", "ryp="), "", &[":14:", "`shoulder`", "did you mean `rpy`?"]);
    warned(&edited("<origin xyz=\"0.5", "<orgin xyz=\"0.5"), "", &[":18:", "<origin>?"]);
    warned(&edited("<axis", "<axes"), "", &[":14:", "<axis>?"]);
    warned(&edited(" ixy=\"0.001\"", ""), "", &[":7:", "no ixy"]);
    warned(&edited("<inertia ", "<tensor "), "", &[":4:", "point mass"]);
}

#[test]
fn a_pose_written_as_in_other_formats_is_reported() {
    for (new, words) in [
        ("<origin>0.5 0 0</origin>", "inside <origin>"),
        ("<origin><xyz>0.5 0 0</xyz></origin>", "inside <origin>"),
        ("<pose>0.5 0 0 0 0 0</pose>", "<pose> is ignored"),
    ] {
        warned(&edited("<origin xyz=\"0.5 0 0\"/>", new), "", &[":18:", "`elbow`", words]);
    }
    warned(&edited("<inertia ", "<inertia rpy='1 0 0' "), "", &[":4:", "`rpy` is ignored"]);
    same(edited("\"0.5 0 0\"/>", "'0.5 0 0'> <!-- m --> </origin> stray text"));
}

#[test]
fn impossible_inertia_is_reported_and_kept() {
    let robot = warned(&edited("0.021", "0.5"), "", &[":10:", "`lower`", "triangle"]);
    assert_eq!(robot.joints[1].inertia.rotational.m33, 0.5);
    warned(&edited("ixy=\"0.001\"", "ixy=\"0.1\""), "", &[":7:", "`upper`", "negative"]);
    warned(&edited("\"1.25\"", "\"0\""), "", &["`lower`", "no mass"]);
    // A thin plate is on the edge of the possible.
    clean(edited("0.021", "0.024"), "");
}

#[test]
fn a_joint_that_moves_no_inertia_is_reported() {
    let words = [":21:", "`flange`", "`tool`", "no inertia"];
    warned(&edited("\"fixed\"", "\"continuous\""), "", &words);
    clean(edited("\"fixed\"", "\"continuous\""), "joints.flange.rotor_inertia = 0.01");

    // A point mass on the axis.
    let point = "<link name='p'><inertial><origin xyz='1 0 0'/><mass value='1'/></inertial></link>";
    warned(
        &extended(&(joint("spin", "continuous", "tool", "p", "") + point)),
        "",
        &["`spin`", "no inertia"],
    );

    // Exporters' stand-in for no inertia.
    let speck = "<link name='p'><inertial><mass value='1'/>\
                 <inertia ixx='1e-20' iyy='1e-20' izz='1e-20' ixy='0' ixz='0' iyz='0'/></inertial></link>";
    let spin = joint("spin", "continuous", "tool", "p", "<origin xyz='0.2 0 0'/>");
    warned(&extended(&(spin + speck)), "", &["`spin`", "no inertia"]);

    // Under a massless root, a joint is idle only if the next one can undo it.
    let under = |axis: &str| {
        let first = joint("first", "continuous", "world", "ring", axis);
        let second = joint("second", "continuous", "ring", "stand", "");
        extended(&format!("<link name='world'/><link name='ring'/>{first}{second}"))
    };
    warned(&under("<axis xyz='1 0 0'/>"), "", &["`first`", "no inertia"]);
    clean(under("<axis xyz='0 0 1'/>"), "");
    warned(&under("<axis xyz='0 0 1'/>"), "base = 'floating'", &["base `world`", "no inertia"]);
    warned("<robot><link name='a'/></robot>", "", &["no link has mass"]);
}

#[test]
fn numbers_too_small_to_invert_are_zero() {
    same(edited("ixy=\"0\"", "ixy='4e-320'"));
    assert_eq!(warned(&edited("1.25", "1e-320"), "", &[":10:", "read as zero"]).mass(), 5.0);
}

#[test]
fn warnings_are_bounded() {
    let (spec, warnings) = read(extended(&"<lnik/>".repeat(5000)), "");
    assert_eq!(spec.unwrap().robot.mass(), 6.25);
    assert_eq!(warnings[100..], ["4900 more warnings are not shown"]);
}

#[test]
fn what_is_dropped_is_named() {
    let joint = "<joint name=\"elbow\"";
    let with = |attribute: &str| edited(joint, &format!("{joint} {attribute}"));
    warned(&with("axis='0 0 1'"), "", &[":17:", "`axis` is ignored in <joint>"]);
    warned(&with("armature='0.1'"), "", &[":17:", "`rotor_inertia`"]);
    warned(&edited("effort=", "x:effort="), "", &["no `effort`", "no torque limit"]);
    warned(&extended("<drake:ball_constraint/>"), "", &[":24:", "is ignored"]);

    for motor in [
        "<mechanicalReduction>50</mechanicalReduction><motorInertia>1e-4</motorInertia>",
        "<drake:gear_ratio value='50'/><drake:rotor_inertia value='1e-4'/>",
    ] {
        let geared = extended(&format!(
            "<transmission><joint name='elbow'/><actuator>{motor}</actuator></transmission>"
        ));
        let robot = warned(&geared, "", &[":24:", "not used", "\"elbow\".rotor_inertia = 0.25"]);
        assert_eq!(robot.joints[1].rotor_inertia, 0.0);
    }
}
