//! The twin's remote, worked by the keyboard.

use crate::drive::BUTTONS;
use crate::keyboard::Key;
use crate::protocol::Remote;

/// For how long a key holds its button down, and its stick over. The second outlasts the wait for
/// a held key's first repeat.
const PRESS: f64 = 0.1;
const PUSH: f64 = 0.6;

#[derive(Default)]
pub struct Handset {
    /// What is held, and until when.
    buttons: (u16, f64),
    sticks: ([f64; 3], f64),
}

impl Handset {
    pub fn press(&mut self, time: f64, key: Key) {
        if let Key::Move(shares) = key {
            self.sticks = (shares, time + PUSH);
        } else if let Some((buttons, _)) = BUTTONS.iter().find(|(_, meaning)| *meaning == key) {
            self.buttons = (self.remote(time).keys | buttons.bits(), time + PRESS);
        }
    }

    pub fn remote(&self, time: f64) -> Remote {
        let sticks = if time < self.sticks.1 { self.sticks.0 } else { [0.0; 3] };
        let [forward, leftward, turn] = sticks.map(|share| share as f32);
        let keys = if time < self.buttons.1 { self.buttons.0 } else { 0 };
        Remote { ly: forward, lx: -leftward, rx: -turn, ry: 0.0, keys }
    }
}
