//! Where the parts of a test stand in its text, for a tool that edits it.

use std::ops::Range;

use crate::lang::{Layout, c, columns};
use crate::test::layout::{Header, Sections};
use crate::{Error, Test};

/// The places in the text that a [`Test`] prints.
#[derive(Debug)]
pub struct SourceMap {
    /// That text, with blanks for the comments that lie outside C's functions.
    pub bare: String,
    /// The condition, with its quantifier.
    pub condition: Option<Range<usize>>,
    /// The filter, with its keyword.
    pub filter: Option<Range<usize>>,
    /// The rows of a program in columns, each as its cells. The first row names the threads.
    pub rows: Vec<Vec<Range<usize>>>,
    /// The instructions of each thread of a program in columns, without their labels.
    pub columns: Vec<Vec<Range<usize>>>,
    /// The threads of a program in C, and then its other functions.
    pub functions: Vec<Function>,
}

/// A thread or a function in C.
#[derive(Debug)]
pub struct Function {
    /// Its name, such as `P0`.
    pub name: String,
    /// Whether it is a thread.
    pub is_thread: bool,
    /// The name of each parameter.
    pub parameters: Vec<Range<usize>>,
    /// Its statements.
    pub body: Vec<Statement>,
}

/// A statement in C. What a `#define` makes has the place of the macro's use.
#[derive(Debug)]
pub struct Statement {
    /// All of it, though a simple statement lacks its `;`.
    pub span: Range<usize>,
    /// What its own expressions do, outermost first.
    pub operations: Vec<Operation>,
    /// The statements of a block, the branches of an `if`, or the body of a loop or a `switch`.
    pub parts: Vec<Statement>,
    /// What kind it is.
    pub kind: StatementKind,
}

/// The kinds of [`Statement`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// Statements between braces.
    Block,
    /// A `do` loop, whose operations follow its body.
    DoLoop,
    /// Any other loop.
    Loop,
    /// Anything else.
    Other,
}

/// A part of an expression that may access memory. The places are as written, before any macro
/// file has said which of them a call takes as a location.
#[derive(Debug)]
pub enum Operation {
    /// A call of a function, a macro or a primitive.
    Call {
        /// Its name.
        name: Range<usize>,
        /// All of it, with any parentheses around it.
        whole: Range<usize>,
        /// Its arguments.
        arguments: Vec<Range<usize>>,
    },
    /// A place whose value is used.
    Read(Range<usize>),
    /// A statement `place = value`.
    Write {
        /// What is assigned to.
        place: Range<usize>,
        /// What is assigned.
        value: Range<usize>,
    },
    /// Any other assignment to a place, such as `*x += 1`.
    Update(Range<usize>),
}

impl SourceMap {
    /// Finds the parts of a test. A GPU's assembly has no rows or columns here.
    pub fn of(test: &Test) -> Result<Self, Error> {
        let mut map = Self {
            bare: test.text.clone(),
            condition: test.condition_span.map(|span| span.range()),
            filter: test.filter_span.map(|span| span.range()),
            rows: Vec::new(),
            columns: Vec::new(),
            functions: c::functions(&*test.code),
        };
        if test.language.layout() == Layout::Columns && test.code.grid().is_none() {
            let header = Header::read(&test.text)?;
            let sections = Sections::find(&test.text, &header, false)?;
            let program = sections.program();
            map.bare = sections.source(&header).text.to_owned();
            for column in columns::rows::split(program, true)? {
                let cells = column.instructions.iter();
                let written = cells.filter(|(piece, _)| !piece.text.is_empty());
                map.columns.push(written.map(|it| it.1.range()).collect());
            }
            map.find_rows(program.span().range());
        }
        Ok(map)
    }

    /// The number of its instructions, statements and operations.
    pub fn size(&self) -> usize {
        fn count(statements: &[Statement]) -> usize {
            let size = |it: &Statement| 1 + it.operations.len() + count(&it.parts);
            statements.iter().map(size).sum()
        }
        let functions = self.functions.iter().map(|it| count(&it.body));
        functions.chain(self.columns.iter().map(Vec::len)).sum()
    }

    fn find_rows(&mut self, program: Range<usize>) {
        // An instruction may hold a separator, as `lock; xadd` does.
        let mut outline = self.bare.clone().into_bytes();
        for instruction in self.columns.iter().flatten() {
            outline[instruction.clone()].fill(b' ');
        }
        let (mut row, mut start) = (Vec::new(), program.start);
        for end in program.filter(|&at| matches!(outline[at], b'|' | b';')) {
            row.push(start..end);
            start = end + 1;
            if outline[end] == b';' {
                self.rows.push(std::mem::take(&mut row));
            }
        }
    }
}
