//! The entries of the codes that are no lints.

use super::prelude::*;

pub const ENTRIES: &[Lint] = &[
    Lint {
        code: Code::Syntax,
        level: Severity::Error,
        summary: "Text that is not in the language",
        details: "Reading goes on at the next statement, but the program is not solved. A common slip, such as a missing \
                  dot, comes with a fix.",
        example: "a :- b\nb.",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::UnsafeVariable,
        level: Severity::Error,
        summary: "A variable that nothing gives a value",
        details: "As in clingo, each variable needs a positive body atom or an equation that binds it. Where a constant \
                  seems to have been written with a capital, the fix writes it in lower case or in quotes.",
        example: "p(X) :- not q(X).",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::Unsupported,
        level: Severity::Info,
        summary: "A construct that turns solving off",
        details: "The program needs an [outside solver](solvers.md) that is missing, a script that is not allowed to run, \
                  or an `@` function or theory that nothing defines. It is still read and checked.",
        example: "p(@next(1)).",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::Solver,
        level: Severity::Error,
        summary: "An outside solver failed, or has a remark",
        details: "Its message stands at the place that it names. A crash or unreadable output is reported where the \
                  program first needs the [solver](solvers.md). What the solver only remarks is a note or a warning.",
        example: "&sum { x*y } = 1.",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::Limit,
        level: Severity::Error,
        summary: "Work stopped by a limit on size or time",
        details: "It points at the rule to blame, and names the setting that raises the limit. When the time limit cuts \
                  a check short, it is a note.",
        example: "n(0).\nn(f(X,X)) :- n(X).",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::LegacySyntax,
        level: Severity::Info,
        summary: "A file read as lparse, gringo 3 or DLV",
        details: "It says which dialect and why. The fix, like `pstable modernize`, rewrites the file in clingo 5 syntax.",
        example: "red v green.",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::Encoding,
        level: Severity::Info,
        summary: "A file that is not valid UTF-8",
        details: "It says how the file was read, and points at the first byte that is not UTF-8. A string with such a \
                  byte is not the one that clingo sees. A file that is open in an editor gets no note.",
        example: "",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::Include,
        level: Severity::Error,
        summary: "A file that cannot be included",
        details: "The file of an `#include` or a `%@ with` line is missing or unreadable. Until it can be read, nothing is \
                  solved and there are no closed findings.",
        example: "#include \"missing.lp\".",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::Config,
        level: Severity::Error,
        summary: "A faulty setting",
        details: "`pstable.toml` cannot be read, or has a value of the wrong kind. An unknown key gets a warning.",
        example: "a.\n%- pstable.toml\nsemantics = \"supported\"",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::ProgramPart,
        level: Severity::Info,
        summary: "A `#program` part that is not solved",
        details: "Besides `base`, only the parts that `%@ part` or `--part` choose and the steps of incremental mode \
                  are grounded. It is an error to choose a part that is not there, or to define an atom in two steps.",
        example: "a.\n#program step(t).\nb(t) :- a.",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::LargeInteger,
        level: Severity::Info,
        summary: "An integer that clingo cannot hold",
        details: "Integers have 64 bits here and 32 in clingo, which wraps them round, so the two give other results.",
        example: "p(3000000000).",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::UndefinedOperation,
        level: Severity::Warning,
        summary: "Arithmetic that has no value",
        details: "A division by zero, or arithmetic or an interval on a term that is no integer. As in clingo, the \
                  instances that need the value are dropped. Each place is reported once, with an example, unless \
                  another literal rules the instance out anyway. For a bare name, which may be a constant that is set \
                  elsewhere, it is a note.",
        example: "n(0..2).\nshare(6/X) :- n(X).",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::IgnoredTuple,
        level: Severity::Warning,
        summary: "A weight or priority that is no integer",
        details: "As in clingo, a sum or an objective leaves such a tuple out. For a weight that is written as a bare \
                  name, and for a negative weight in `#sum+`, it is a note.",
        example: "{ a }.\n#minimize { \"high\" : a }.",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::NoModel,
        level: Severity::Warning,
        summary: "The rules that leave no model",
        details: "It marks a minimal set of constraints and bounds that cannot hold together, or else the odd cycle or \
                  the clash of `a` and `-a` that is to blame. After `%@ expect no model` it is a hint.",
        example: "a.\n:- not b.",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::Expect,
        level: Severity::Warning,
        summary: "An `%@ expect` line that fails",
        details: "The same lines are run by `pstable test`.",
        example: "{ a }.\n%@ expect models 3",
        check: Check::Elsewhere,
    },
    Lint {
        code: Code::View,
        level: Severity::Warning,
        summary: "A `%@ view` line that cannot be drawn",
        details: "The line is not one of the forms in [Pictures](pictures.md#fixing-a-view), or the program never \
                  mentions its predicate. The editor draws the model without it.",
        example: "p(1,2).\n%@ view grid q(Row,Col)",
        check: Check::Elsewhere,
    },
];
