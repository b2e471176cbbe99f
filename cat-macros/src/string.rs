//! The value of a string literal, which rustc has already checked.
//!
//! litrs does this too, but takes a fiftieth of a user's first build.

/// The text that `literal` stands for, if it is a string, plain or raw.
pub fn value(literal: &str) -> Option<String> {
    if let Some(raw) = literal.strip_prefix('r') {
        return between_quotes(raw.trim_matches('#')).map(str::to_owned);
    }
    let (mut text, mut rest) = (String::new(), between_quotes(literal)?);
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let (kind, after) = escape.split_at_checked(1)?;
        let character;
        (character, rest) = match kind {
            "n" => ('\n', after),
            "r" => ('\r', after),
            "t" => ('\t', after),
            "0" => ('\0', after),
            "x" => (coded(after.get(..2)?)?, &after[2..]),
            "u" => {
                let (digits, after) = after.strip_prefix('{')?.split_once('}')?;
                (coded(&digits.replace('_', ""))?, after)
            }
            "\n" => {
                rest = after.trim_start_matches([' ', '\t', '\n', '\r']);
                continue;
            }
            _ => (kind.parse().ok()?, after),
        };
        text.push(character);
    }
    Some(text + rest)
}

fn between_quotes(literal: &str) -> Option<&str> {
    literal.strip_prefix('"')?.strip_suffix('"')
}

fn coded(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

#[test]
fn a_literal_means_what_it_does_to_rust() {
    macro_rules! same {
        ($($literal:literal)*) => {
            $(assert_eq!(value(stringify!($literal)).unwrap(), $literal);)*
        };
    }
    same! {
        "" "é" r"a \ b" r##"a "# \n"## "\n\r\t\0\\n\"\'" "\x41\u{22_2a}" "a \
            b"
    }
    assert_eq!(
        ["b\"a\"", "c\"a\"", "'a'", "1"].map(value),
        [const { None }; 4]
    );
}
