//! The instructions that make a false dependency on a register. Each line ends in a newline.

use super::Language::{self, *};

/// A branch on the register `value` to the next instruction. LISA needs a spare register.
pub fn branch(language: Language, value: &str, label: &str, spare: Option<&str>) -> Option<String> {
    let jump = match language {
        AArch64 => format!("CBNZ {value},{label}"),
        Arm => format!("CMP {value},{value}\nBNE {label}"),
        Ppc => format!("cmpw {value},{value}\nbeq {label}"),
        RiscV => format!("bne {value},x0,{label}"),
        Lisa => format!("mov {0} (neq {value} {value})\nb[] {0} {label}", spare?),
        _ => return None,
    };
    Some(format!("{jump}\n{label}:\n"))
}

/// Makes a zero from `value` in a spare register, and adds it to `from`, giving `to`. A spare
/// register of AArch64 lacks its letter.
pub fn add_zero(
    language: Language,
    value: &str,
    spare: &str,
    [from, to]: [&str; 2],
) -> Option<String> {
    Some(match language {
        AArch64 => {
            // A write to `W9` clears the rest of `X9`, so the two widths may differ.
            let letter = |name: &str| {
                if name.starts_with(['W', 'w']) {
                    'W'
                } else {
                    'X'
                }
            };
            let (made, added) = (letter(value), letter(from));
            format!("EOR {made}{spare},{value},{value}\nADD {to},{from},{added}{spare}\n")
        }
        Arm => format!("EOR {spare},{value},{value}\nADD {to},{from},{spare}\n"),
        Ppc | RiscV => format!("xor {spare},{value},{value}\nadd {to},{from},{spare}\n"),
        _ => return None,
    })
}
