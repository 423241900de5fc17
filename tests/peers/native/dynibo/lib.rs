//! Times dynibo. States arrive in its conventions: the base moves in the world frame, angular first.

#[path = "../job.rs"]
mod job;

use std::ffi::{CStr, c_char};
use std::sync::Mutex;

use dynibo::{BaseState, FloatingRobot, Frame, Robot, Twist};
use job::Job;
use nalgebra::{Quaternion, UnitQuaternion, Vector3};

enum Loaded {
    Fixed(Robot),
    Floating(FloatingRobot),
}

static ROBOT: Mutex<Option<Loaded>> = Mutex::new(None);

/// Chooses the robot.
///
/// # Safety
/// `path` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn load(path: *const c_char, floating: bool) {
    // SAFETY: the caller's promise.
    let path = unsafe { CStr::from_ptr(path) }.to_str().expect("a UTF-8 path");
    *ROBOT.lock().unwrap() = Some(match floating {
        true => Loaded::Floating(FloatingRobot::from_urdf(path).expect("dynibo loads the robot")),
        false => Loaded::Fixed(Robot::from_urdf(path).expect("dynibo loads the robot")),
    });
}

/// One state. The base is built before the clock starts.
struct State<'a> {
    base: BaseState,
    q: &'a [f64],
    v: &'a [f64],
    x: &'a [f64],
}

fn base_state(pose: &[f64], velocity: &[f64], acceleration: &[f64]) -> BaseState {
    let vector = |numbers: &[f64]| Vector3::from_row_slice(&numbers[..3]);
    let twist = |numbers: &[f64]| Twist::new(vector(numbers), vector(&numbers[3..]));
    let rotation =
        UnitQuaternion::new_unchecked(Quaternion::from_parts(pose[6], vector(&pose[3..])));
    let frame = Frame::from_parts(vector(pose).into(), rotation);
    BaseState::new(frame, twist(velocity), twist(acceleration)).expect("a finite state")
}

fn time(
    job: &Job,
    dimensions: u32,
    fixed: impl Fn(&mut Robot, &State, &mut [f64]) -> dynibo::Result<()>,
    floating: impl Fn(&mut FloatingRobot, &State, &mut [f64]) -> dynibo::Result<()>,
) -> f64 {
    let mut robot = ROBOT.lock().unwrap();
    let robot = robot.as_mut().expect("a robot is loaded");
    let (nq, nv) = match robot {
        Loaded::Fixed(robot) => (robot.generalized_count(), robot.generalized_count()),
        Loaded::Floating(robot) => (robot.generalized_count() + 1, robot.generalized_count()),
    };
    let [q, v, x] = job.states(nq, nv);
    let states: Vec<_> = (q.chunks(nq).zip(v.chunks(nv)).zip(x.chunks(nv)))
        .map(|((q, v), x)| match robot {
            Loaded::Fixed(_) => {
                State { base: BaseState::stationary(Frame::identity()).unwrap(), q, v, x }
            }
            Loaded::Floating(_) => State { base: base_state(q, v, x), q: &q[7..], v: &v[6..], x },
        })
        .collect();
    let compute = |i: usize, out: &mut Vec<f64>| {
        match robot {
            Loaded::Fixed(robot) => fixed(robot, &states[i], out),
            Loaded::Floating(robot) => floating(robot, &states[i], out),
        }
        .expect("dynibo computes");
    };
    job.run(job.count, &mut vec![0.0; nv.pow(dimensions)], compute, |out, all| all.extend(out))
}

#[unsafe(export_name = "mass_matrix__crba")]
extern "C" fn mass_matrix(job: &Job) -> f64 {
    time(job, 2, |r, s, out| r.mass_matrix(s.q, out), |r, s, out| r.mass_matrix(&s.base, s.q, out))
}

#[unsafe(export_name = "inverse_dynamics__rnea")]
extern "C" fn inverse_dynamics(job: &Job) -> f64 {
    time(
        job,
        1,
        |r, s, out| r.inverse_dynamics(s.q, s.v, s.x, &[], out),
        |r, s, out| r.inverse_dynamics(&s.base, s.q, s.v, &s.x[6..], &[], out),
    )
}

#[unsafe(export_name = "forward_dynamics__aba")]
extern "C" fn forward_dynamics(job: &Job) -> f64 {
    time(
        job,
        1,
        |r, s, out| r.forward_dynamics(s.q, s.v, s.x, &[], out),
        |r, s, out| r.forward_dynamics(&s.base, s.q, s.v, s.x, &[], out),
    )
}
