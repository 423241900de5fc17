//! Unitree's checksum. It covers the message's C struct, which is not what goes on the wire.

use crc::{CRC_32_MPEG_2, Crc};
use rustdds::CDRSerializerAdapter;
use rustdds::no_key::SerializerAdapter;

use super::low_level::{LowCmd, LowState};
use super::topic::Message;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_MPEG_2);

/// A message that ends in a checksum.
pub trait Signed: Message {
    /// Where the first motor's mode lies on the wire.
    const FIRST_MODE: usize;

    fn crc_mut(&mut self) -> &mut u32;

    /// The checksum that the message should carry.
    fn checksum(&self) -> u32 {
        // Encoding anew zeroes the padding, whatever the sender left in it.
        let wire = CDRSerializerAdapter::<Self>::to_bytes(self).expect("numbers always encode");

        // C aligns the first motor to a word. CDR lets its mode slip into the padding before it.
        let motors = Self::FIRST_MODE.next_multiple_of(4);
        let mut image = Vec::with_capacity(wire.len());
        image.extend(&wire[..Self::FIRST_MODE]);
        image.resize(motors, 0);
        image.extend([wire[Self::FIRST_MODE], 0, 0, 0]);
        image.extend(&wire[motors..wire.len() - 4]);

        // Little-endian words go in with their top bit first.
        image.chunks_exact_mut(4).for_each(<[u8]>::reverse);
        CRC.checksum(&image)
    }

    fn signed(mut self) -> Self {
        *self.crc_mut() = self.checksum();
        self
    }
}

impl Signed for LowState {
    const FIRST_MODE: usize = 77;

    fn crc_mut(&mut self) -> &mut u32 {
        &mut self.crc
    }
}

impl Signed for LowCmd {
    const FIRST_MODE: usize = 22;

    fn crc_mut(&mut self) -> &mut u32 {
        &mut self.crc
    }
}
