//! AArch64's registers, and their `W` and `X` views.

use crate::lang::asm::{numbered, position_in};
use crate::symbols::{Register, Symbols};
use crate::thread::{Event, Thread, Value};

const ZERO: Register = Register::fixed(0);
const STACK_POINTER: Register = Register::fixed(1);
const FIRST_GENERAL: u32 = 2;
const FRAME_POINTER: Register = Register::fixed(FIRST_GENERAL + 29);
pub(super) const LINK: Register = Register::fixed(FIRST_GENERAL + 30);

/// The system registers, in the order in which states list them.
const SYSTEM: [&str; 12] = [
    "CTR_EL0",
    "DCIZ_EL0",
    "MDCCSR_EL0",
    "DBGDTR_EL0",
    "DBGDTRRX_EL0",
    "DBGDTRTX_EL0",
    "ELR_EL1",
    "ESR_EL1",
    "NZCV",
    "TFSR_ELx",
    "VNCR_EL2",
    "PAR_EL1",
];
const FIRST_SYSTEM: u32 = 33;
pub(super) const EXCEPTION_LINK: Register = Register::fixed(FIRST_SYSTEM + 6);
pub(super) const SYNDROME: Register = Register::fixed(FIRST_SYSTEM + 7);
pub(super) const NZCV: Register = Register::fixed(FIRST_SYSTEM + 8);
pub(super) const TAG_FAULT_STATUS: Register = Register::fixed(FIRST_SYSTEM + 9);
pub(super) const TRANSLATION_RESULT: Register = Register::fixed(FIRST_SYSTEM + 11);

/// The state that no test can name.
const HIDDEN: [&str; 4] = ["Res", "ResShape", "InHandler", "HasRetried"];
const FIRST_HIDDEN: u32 = FIRST_SYSTEM + SYSTEM.len() as u32;
pub(super) const RESERVATION: Register = Register::fixed(FIRST_HIDDEN);
/// The size and number of the registers that made the reservation, in a mixed-size test.
pub(super) const RESERVED_SHAPE: Register = Register::fixed(FIRST_HIDDEN + 1);
pub(super) const IN_HANDLER: Register = Register::fixed(FIRST_HIDDEN + 2);
/// Whether the thread has run an instruction again after a fault, with no handler.
pub(super) const HAS_RETRIED: Register = Register::fixed(FIRST_HIDDEN + 3);

/// A register as an operand names it: all of it, or its low half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct View {
    pub register: Register,
    pub bits: u8,
}

impl View {
    pub const fn zero(bits: u8) -> Self {
        Self {
            register: ZERO,
            bits,
        }
    }

    pub const fn whole(register: Register) -> Self {
        Self { register, bits: 64 }
    }

    /// A symbolic register is `%name`, `X%name` or `W%name`.
    pub fn named(name: &str, symbols: &mut Symbols) -> Option<Self> {
        Self::fixed(name).or_else(|| {
            let (bits, symbolic) = match name.as_bytes() {
                [b'%', ..] => (64, name),
                [b'X' | b'x', b'%', ..] => (64, &name[1..]),
                [b'W' | b'w', b'%', ..] => (32, &name[1..]),
                _ => return None,
            };
            Some(Self {
                register: symbols.register(symbolic),
                bits,
            })
        })
    }

    fn fixed(name: &str) -> Option<Self> {
        const NAMES: [&str; 6] = ["wzr", "xzr", "wsp", "sp", "lr", "fp"];
        const VIEWS: [(Register, u8); 6] = [
            (ZERO, 32),
            (ZERO, 64),
            (STACK_POINTER, 32),
            (STACK_POINTER, 64),
            (LINK, 64),
            (FRAME_POINTER, 64),
        ];
        let general = |prefix, bits| {
            Some((
                Register::fixed(FIRST_GENERAL + numbered(name, prefix, 31)?),
                bits,
            ))
        };
        let (register, bits) = general(b'w', 32)
            .or_else(|| general(b'x', 64))
            .or_else(|| Some(VIEWS[position_in(&NAMES, name)? as usize]))?;
        Some(Self { register, bits })
    }

    pub fn is_zero(self) -> bool {
        self.register == ZERO
    }

    /// The zero register makes no event.
    pub fn read(self, t: &mut Thread<'_>) -> Value {
        if self.is_zero() {
            return 0.into();
        }
        let value = t.read_register(self.register);
        t.zero_extend(value, self.bits)
    }

    /// As [`Self::read`], with the event in `DATA`.
    pub fn read_data(self, t: &mut Thread<'_>) -> Value {
        let value = self.read(t);
        t.mark_data(value);
        value
    }

    /// Reads what a select or a move of bits copies, which only herd7 7.58 puts in `DATA`.
    pub fn read_source(self, t: &mut Thread<'_>) -> Value {
        if t.settings.is_master() {
            self.read(t)
        } else {
            self.read_data(t)
        }
    }

    /// Writing the low half clears the high one.
    pub fn write(self, t: &mut Thread<'_>, value: impl Into<Value>) -> Option<Event> {
        let value = t.zero_extend(value.into(), self.bits);
        (!self.is_zero()).then(|| t.write_register(self.register, value))
    }
}

/// The register that a name stands for outside the code, where it has its full width.
pub(super) fn in_state(name: &str) -> Option<Register> {
    let whole = View::fixed(name).filter(|view| view.bits == 64);
    whole.map(|view| view.register).or_else(|| system(name))
}

pub(super) fn system(name: &str) -> Option<Register> {
    position_in(&SYSTEM, name).map(|it| Register::fixed(FIRST_SYSTEM + it))
}

pub(super) fn name(number: u32) -> String {
    match Register::fixed(number) {
        ZERO => "XZR".to_owned(),
        STACK_POINTER => "SP".to_owned(),
        _ if number >= FIRST_HIDDEN => HIDDEN[(number - FIRST_HIDDEN) as usize].to_owned(),
        _ if number >= FIRST_SYSTEM => SYSTEM[(number - FIRST_SYSTEM) as usize].to_owned(),
        _ => format!("X{}", number - FIRST_GENERAL),
    }
}
