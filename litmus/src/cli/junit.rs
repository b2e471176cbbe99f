//! The JUnit report. It has four elements, and each crate here adds to the first build of a checker.

use std::fmt::{self, Write};

use super::record::Record;

/// The cases so far.
#[derive(Default)]
pub(super) struct Junit {
    cases: String,
    tests: usize,
    failures: usize,
    errors: usize,
    seconds: f64,
}

impl Junit {
    pub fn add(&mut self, record: &Record) -> fmt::Result {
        let (out, name) = (
            &mut self.cases,
            record.name.as_ref().unwrap_or(&record.path),
        );
        self.tests += 1;
        self.seconds += record.seconds;
        writeln!(
            out,
            r#"    <testcase classname="{}" name="{}" time="{:.3}">"#,
            Xml(&record.path),
            Xml(name),
            record.seconds
        )?;
        if let Some(error) = &record.error {
            self.errors += 1;
            writeln!(
                out,
                r#"      <error type="{}" message="{}">{}</error>"#,
                Xml(&error.kind),
                Xml(&error.message),
                Xml(&error.rendered)
            )?;
        } else if let Some(first) = record.mismatches.first() {
            self.failures += 1;
            let mut block = record.mismatches.join("\n") + "\n\n";
            record.write_block(&mut block)?;
            writeln!(
                out,
                r#"      <failure message="{}">{}</failure>"#,
                Xml(first),
                Xml(block.trim_end())
            )?;
        }
        writeln!(out, "    </testcase>")
    }
}

impl fmt::Display for Junit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            cases,
            tests,
            failures,
            errors,
            seconds,
        } = self;
        let totals = format!(
            r#"tests="{tests}" failures="{failures}" errors="{errors}" time="{seconds:.3}""#
        );
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            f,
            "<testsuites {totals}>\n  <testsuite name=\"catc\" {totals}>\n{cases}  </testsuite>\n</testsuites>"
        )
    }
}

/// Text in an attribute or an element. What XML cannot carry at all is replaced.
pub struct Xml<'a>(pub &'a str);

impl fmt::Display for Xml<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\n' | '\t' => f.write_char(character),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(character),
        })
    }
}

/// Whether a text is a report that catc wrote.
pub(super) fn is_report(text: &str) -> bool {
    text.starts_with("<?xml") && text.contains("<testsuite name=\"catc\"")
}
