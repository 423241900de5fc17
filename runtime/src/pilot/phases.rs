//! The state machine that takes a pilot from mode to mode.

use super::routine::{Move, Poses, Stage};
use super::{Mode, Request};
use crate::fusion::Belief;
use crate::hardware::JointCommand;
use crate::physique::Physique;
use crate::{GaitKind, Status};

/// The robot has fallen once the cosine of its tilt, from the vertical or the deck, is below this.
const UPRIGHT: f64 = 0.5;
/// So has one that is off its feet, or under this share of its height, for `DOWN_TIME` s.
const LOWEST: f64 = 0.45;
const DOWN_TIME: f64 = 0.5;
/// It stands once it has this share of its height.
const RISEN: f64 = 0.95;
/// The longest that rising, and stopping in order to lie down, may take, in the time unit of
/// `Physique`.
const LONGEST_RISE: f64 = 20.0;
const LONGEST_STOP: f64 = 25.0;
/// A foot that is nearer than this to its place can be stood on, in leg lengths.
const IN_PLACE: f64 = 0.5;

/// A [`Mode`], with how far it has come.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a pilot has one, and no heap")]
pub(super) enum Phase {
    Passive,
    /// Standing up was asked for, and starts from the next reading.
    AskedUp,
    /// Lying down was.
    AskedDown,
    Moving(Move),
    /// The robot balances on its way up, and has done so for this long.
    Rising(f64),
    Active,
    /// It comes to a stand in order to lie down, and has tried for this long.
    Stopping(f64),
    Damping(Status),
}

#[derive(Clone, Debug)]
pub(super) struct Phases {
    pub phase: Phase,
    poses: Poses,
    /// For how long the robot has been too low, or off its feet.
    down: f64,
}

impl Phases {
    pub fn new(poses: Poses) -> Self {
        Self { phase: Phase::Passive, poses, down: 0.0 }
    }

    pub fn mode(&self) -> Mode {
        match self.phase {
            Phase::Passive => Mode::Passive,
            Phase::AskedUp | Phase::Rising(_) => Mode::StandingUp,
            Phase::Moving(Move { stage: Stage::Fold | Stage::Crouch, .. }) => Mode::StandingUp,
            Phase::Active => Mode::Active,
            Phase::Stopping(_) | Phase::AskedDown | Phase::Moving(_) => Mode::LyingDown,
            Phase::Damping(_) => Mode::Damping,
        }
    }

    /// Whether a planner is in charge.
    pub fn balances(&self) -> bool {
        matches!(self.phase, Phase::Rising(_) | Phase::Active | Phase::Stopping(_))
    }

    pub fn request(&mut self, request: Request) {
        self.phase = match (request, self.mode(), self.balances()) {
            (Request::Reset, ..) => Phase::Passive,
            (Request::Damp, ..) => return self.damp(Status::STOP_REQUESTED),
            (Request::StandUp, Mode::LyingDown, true) => Phase::Rising(0.0),
            (Request::StandUp, Mode::Passive | Mode::LyingDown, false) => Phase::AskedUp,
            (Request::LieDown, Mode::StandingUp | Mode::Active, true) => Phase::Stopping(0.0),
            (Request::LieDown, Mode::StandingUp, false) => Phase::AskedDown,
            (Request::StandUp | Request::LieDown, ..) => return,
        };
    }

    /// Damps for the `cause`, unless there is an earlier one.
    pub fn damp(&mut self, cause: Status) {
        if self.mode() != Mode::Damping {
            self.phase = Phase::Damping(cause);
        }
    }

    /// Moves on by `dt`, for a robot that was in the `gait`, and had the `command`, on the last tick.
    pub fn advance(
        &mut self,
        physique: &Physique,
        belief: &Belief,
        gait: GaitKind,
        command: &JointCommand,
        dt: f64,
    ) {
        let (poses, height) = (&self.poses, belief.height() / self.poses.height);
        let up = belief.terms.world_from_base.column(2);
        let carried = belief.touching.contains(&true) && height > LOWEST;
        self.down = if self.balances() && !carried { self.down + dt } else { 0.0 };
        let tipped = up.z.min(up.dot(&belief.deck.normal())) < UPRIGHT;
        if self.mode() != Mode::Passive && (tipped || self.down > DOWN_TIME) {
            return self.damp(Status::FALLEN);
        }

        // A move starts from the angles that the joints have, and the torques that hold them there.
        let begin = |stage| {
            let angles = belief.state.joint_positions();
            let torques = command.torques_at(&angles, &command.velocities);
            Phase::Moving(Move::new(stage, poses, physique, angles, torques))
        };
        self.phase = match &self.phase {
            Phase::AskedUp if self.is_on_its_feet(physique, belief) => Phase::Rising(0.0),
            Phase::AskedUp => begin(Stage::Fold),
            Phase::AskedDown => begin(Stage::Lower),
            Phase::Moving(done) if done.is_done() => match done.stage {
                Stage::Fold => Phase::Moving(done.then(Stage::Crouch, poses, physique)),
                Stage::Crouch => Phase::Rising(0.0),
                Stage::Lower => Phase::Moving(done.then(Stage::Splay, poses, physique)),
                Stage::Splay => Phase::Moving(done.then(Stage::Relax, poses, physique)),
                Stage::Relax => Phase::Passive,
            },
            Phase::Rising(_) if height > RISEN => Phase::Active,
            Phase::Rising(time) if *time > LONGEST_RISE * physique.time => {
                Phase::Damping(Status::FALLEN)
            }
            Phase::Rising(time) => Phase::Rising(time + dt),
            Phase::Stopping(time) if *time > LONGEST_STOP * physique.time => begin(Stage::Lower),
            Phase::Stopping(time) if *time > physique.time && !gait.steps() => begin(Stage::Lower),
            Phase::Stopping(time) => Phase::Stopping(time + dt),
            _ => return,
        };
    }

    /// Whether every foot is well below the trunk, and near its place.
    fn is_on_its_feet(&self, physique: &Physique, belief: &Belief) -> bool {
        let stance = &physique.stance;
        belief.terms.legs.iter().enumerate().all(|(index, leg)| {
            let foot = belief.terms.world_from_base.tr_mul(&leg.foot_position);
            let stray = foot.xy() - stance.center - stance.feet[index];
            stray.norm() < IN_PLACE * physique.length
                && stance.foot_radii[index] - foot.z > self.poses.crouch_height
        })
    }
}
