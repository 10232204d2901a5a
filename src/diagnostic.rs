//! What every layer reports to the user, as plain data.

use crate::span::{FileId, Location, Span};

macro_rules! codes {
    ($($variant:ident $name:literal,)*) => {
        /// The kinds of diagnostic. Their names are part of the public interface.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Code { $($variant,)* }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

codes! {
    Syntax "syntax",
    UnsafeVariable "unsafe-variable",
    UndefinedPredicate "undefined-predicate",
    Unsupported "unsupported",
    Solver "solver",
    Limit "limit",
    LegacySyntax "legacy-syntax",
    Encoding "encoding",
    Include "include",
    Constant "constant",
    Config "config",
    ProgramPart "program-part",
    LargeInteger "large-integer",
    UndefinedOperation "undefined-operation",
    IgnoredTuple "ignored-tuple",
    SingletonVariable "singleton-variable",
    NoSuchAtom "no-such-atom",
    GlobalInAggregate "global-in-aggregate",
    EqualTuples "equal-tuples",
    Taut "taut",
    Sub "sub",
    RedMinus "red-minus",
    Suc "suc",
    SsImp "ss-imp",
    Equiv "equiv",
    Contra "contra",
    SImp "s-imp",
    RedPlus "red-plus",
    Naf "naf",
    Loop "loop",
    NeverFires "never-fires",
    Redundant "redundant",
    NoModel "no-model",
    Expect "expect",
    View "view",
}

impl Code {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }
}

/// Ordered from the most serious.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Info,
    Hint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// A change to the file that its diagnostic is in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

impl Fix {
    pub fn replace(title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        Self { title: title.into(), edits: vec![Edit { span, text: text.into() }] }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    pub at: Location,
    /// Other places that explain this one, each with a label.
    pub related: Vec<(Location, String)>,
    pub fixes: Vec<Fix>,
    /// The author may have meant something other than the first fix, so editors must not prefer it.
    pub is_guess: bool,
    /// The text can go, and editors fade it.
    pub unnecessary: bool,
}

impl Diagnostic {
    pub fn new(code: Code, severity: Severity, at: Location, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            code,
            severity,
            message,
            at,
            related: Vec::new(),
            fixes: Vec::new(),
            is_guess: false,
            unnecessary: false,
        }
    }

    /// An error whose spans count from the start of its statement until it is [`placed`](Self::placed).
    pub fn local(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self::new(code, Severity::Error, Location { file: FileId::default(), span }, message)
    }

    pub fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Moves a [`local`](Self::local) diagnostic to the statement that starts at `offset` in `file`.
    pub fn placed(mut self, file: FileId, offset: u32) -> Self {
        for location in self.related.iter_mut().map(|(location, _)| location).chain([&mut self.at]) {
            *location = Location { file, span: location.span.shifted(offset) };
        }
        for edit in self.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
            edit.span = edit.span.shifted(offset);
        }
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// `text` after `edits`, which may come in any order and must not overlap.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut ordered: Vec<&Edit> = edits.iter().collect();
    ordered.sort_by_key(|edit| edit.span);
    let mut result = String::with_capacity(text.len());
    let mut done = 0;
    for edit in ordered {
        result.push_str(&text[done..edit.span.start as usize]);
        result.push_str(&edit.text);
        done = edit.span.end as usize;
    }
    result + &text[done..]
}

/// The shortest edit in one piece that turns `old` into `new`.
pub fn difference<'a>(old: &str, new: &'a str) -> (Span, &'a str) {
    let mut start = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    while !new.is_char_boundary(start) {
        start -= 1;
    }
    let ends = old[start..].bytes().rev().zip(new[start..].bytes().rev());
    let mut tail = ends.take_while(|(a, b)| a == b).count();
    while !new.is_char_boundary(new.len() - tail) {
        tail -= 1;
    }
    (Span::new(start, old.len() - tail), &new[start..new.len() - tail])
}
