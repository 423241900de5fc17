//! A controller whose knowledge of the surface is chosen at run time.

use super::{Config, Controller, EstimatingController, Output, Reading};
use crate::model::Model;
use crate::surface::{Still, Surface, SurfaceMotion};
use crate::{Command, ConfigError};

/// What a controller is told of the surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Knowledge {
    /// Its motion, now and to come.
    #[default]
    Known,
    /// Its motion now, with no forecast.
    Present,
    /// Nothing: it estimates the motion from the feet.
    Estimated,
    /// Nothing: it takes the surface to be at rest.
    Ignored,
}

impl Knowledge {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Known, Self::Present, Self::Estimated, Self::Ignored];

    /// The name that files and bindings use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Known => "known",
            Self::Present => "present",
            Self::Estimated => "estimated",
            Self::Ignored => "ignored",
        }
    }

    /// The kind that is called `name`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// As much as a controller may see of a `surface` whose motion is `present`.
    pub fn reveal<'a>(
        self,
        surface: &'a dyn Surface,
        present: &'a SurfaceMotion,
    ) -> SurfaceInput<'a> {
        match self {
            Self::Known => SurfaceInput::Forecast(surface),
            Self::Present => SurfaceInput::Present(present),
            Self::Estimated | Self::Ignored => SurfaceInput::Absent,
        }
    }
}

/// The surface's motion, as far as it is given on one tick.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum SurfaceInput<'a> {
    /// Nothing is given.
    #[default]
    Absent,
    /// The motion now, as a sensor on the deck gives it.
    Present(&'a SurfaceMotion),
    /// The motion at any time.
    Forecast(&'a dyn Surface),
}

/// The surface's motion was given to a controller that is to do without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this controller estimates or ignores the surface, and takes none")]
#[non_exhaustive]
pub struct UnexpectedSurface;

/// A [`Controller`] or an [`EstimatingController`], whichever a [`Knowledge`] calls for.
#[derive(Clone, Debug)]
pub struct AnyController<M>(Kind<M>);

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "there is no heap to box the larger one on")]
enum Kind<M> {
    Informed(Controller<M>),
    Estimating(EstimatingController<M>),
}

impl<M: Model> AnyController<M> {
    /// The controller for `model` that has the `knowledge`.
    ///
    /// # Errors
    /// As for [`Controller::new`].
    pub fn new(model: M, config: &Config, knowledge: Knowledge) -> Result<Self, ConfigError> {
        Ok(Self(match knowledge {
            Knowledge::Known | Knowledge::Present => {
                Kind::Informed(Controller::new(model, config)?)
            }
            Knowledge::Estimated => Kind::Estimating(EstimatingController::new(model, config)?),
            Knowledge::Ignored => {
                Kind::Estimating(EstimatingController::ignoring_motion(model, config)?)
            }
        }))
    }

    /// One tick. A controller that is told the motion takes an absent one for level ground at rest.
    ///
    /// # Errors
    /// If a motion is given to a controller that estimates or ignores it. No tick is then run.
    pub fn tick(
        &mut self,
        reading: &Reading,
        surface: SurfaceInput,
        command: &Command,
    ) -> Result<&Output, UnexpectedSurface> {
        use SurfaceInput::{Absent, Forecast, Present};
        Ok(match (&mut self.0, surface) {
            (Kind::Informed(inner), Absent) => inner.tick(reading, &Still, command),
            (Kind::Informed(inner), Present(motion)) => {
                inner.tick_present(reading, motion, command)
            }
            (Kind::Informed(inner), Forecast(surface)) => inner.tick(reading, surface, command),
            (Kind::Estimating(inner), Absent) => inner.tick(reading, command),
            (Kind::Estimating(_), _) => return Err(UnexpectedSurface),
        })
    }

    /// Forgets everything, so that the next reading is the first.
    pub fn reset(&mut self) {
        match &mut self.0 {
            Kind::Informed(inner) => inner.reset(),
            Kind::Estimating(inner) => inner.reset(),
        }
    }
}
