//! Each diagnostic code, documented once. The examples are tested, and `docs/diagnostics.md` is made from this.

use std::fmt::Write;

use expect_test::expect_file;
use serde_json::json;

use crate::diagnostic::{Code, Diagnostic, Severity, apply_edits};
use crate::ide::fixture::Fixture;
use crate::semantics::Semantics;

struct Entry {
    /// That of the example.
    severity: Severity,
    summary: &'static str,
    details: &'static str,
    /// A [`Fixture`].
    example: &'static str,
    semantics: Semantics,
    /// For a transformation: where it holds under p-stable, and under stable.
    holds: Option<[&'static str; 2]>,
}

const STRONG: Option<[&str; 2]> = Some(["strong", "strong"]);
const STABLE_ONLY: Option<[&str; 2]> = Some(["strong for constraints only", "strong"]);
const CLOSED: Option<[&str; 2]> = Some(["closed", "closed"]);

fn entry(code: Code) -> Entry {
    use Severity::{Error, Hint, Info, Warning};
    let new = |severity, summary, details, example| Entry {
        severity,
        summary,
        details,
        example,
        semantics: Semantics::PStable,
        holds: None,
    };
    let strong = |summary, details, example| Entry { holds: STRONG, ..new(Warning, summary, details, example) };
    let stable = |summary, details, example| Entry {
        holds: STABLE_ONLY,
        semantics: Semantics::Stable,
        ..new(Warning, summary, details, example)
    };
    let closed = |summary, details, example| Entry { holds: CLOSED, ..new(Hint, summary, details, example) };
    match code {
        Code::Syntax => new(
            Error,
            "Text that is not in the language",
            "Reading goes on at the next statement, but the program is not solved. A common slip, such as a missing \
             dot, comes with a fix.",
            "a :- b\nb.",
        ),
        Code::UnsafeVariable => new(
            Error,
            "A variable that nothing gives a value",
            "As in clingo, each variable needs a positive body atom or an equation that binds it. Where a constant \
             seems to have been written with a capital, the fix writes it in lower case or in quotes.",
            "p(X) :- not q(X).",
        ),
        Code::UndefinedPredicate => new(
            Warning,
            "A predicate with no rule, close to one that has some",
            "A predicate with no rule is usually an input. It is reported when its name or its number of arguments \
             looks like a slip for another. `#defined` declares it an input.",
            "parent(ann,bob).\nchild(Y,X) :- parnet(X,Y).",
        ),
        Code::Unsupported => new(
            Info,
            "A construct that turns solving off",
            "Scripts, `@` calls, theory atoms and `#edge` are read and checked, but a program with one is not solved.",
            "p(@next(1)).",
        ),
        Code::Limit => new(
            Error,
            "Work stopped by a limit on size or time",
            "It points at the rule to blame, and names the setting that raises the limit. When the time limit cuts \
             a check short, it is a note.",
            "n(0).\nn(f(X,X)) :- n(X).",
        ),
        Code::LegacySyntax => new(
            Info,
            "A file read as lparse, gringo 3 or DLV",
            "It says which dialect and why. The fix, like `pstable modernize`, rewrites the file in clingo 5 syntax.",
            "red v green.",
        ),
        Code::Include => new(
            Error,
            "A file that cannot be included",
            "The file of an `#include` or a `%@ with` line is missing or unreadable. Until it can be read, nothing is \
             solved and there are no closed findings.",
            "#include \"missing.lp\".",
        ),
        Code::Constant => new(
            Error,
            "A faulty or missing `#const`",
            "A constant is defined twice, or in terms of itself. A name that stands where a number is needed and has \
             no value gets a note.",
            "#const n = 1.\n#const n = 2.",
        ),
        Code::Config => new(
            Error,
            "A faulty setting",
            "`pstable.toml` cannot be read, or has a value of the wrong kind. An unknown key gets a warning.",
            "a.\n%- pstable.toml\nsemantics = \"supported\"",
        ),
        Code::ProgramPart => new(
            Info,
            "A `#program` part that is not solved",
            "Only `base` is grounded. The rules of another part are compared only with those of the same part.",
            "a.\n#program step(t).\nb(t) :- a.",
        ),
        Code::LargeInteger => new(
            Info,
            "An integer that clingo cannot hold",
            "Integers have 64 bits here and 32 in clingo, which wraps them round, so the two give other results.",
            "p(3000000000).",
        ),
        Code::SingletonVariable => new(
            Warning,
            "A variable that is used once",
            "It is reported where `_` would mean the same, and the fix writes `_`. It is a warning if it looks like a \
             slip: it is one letter away from another variable of the rule, or the name occurs nowhere else and at \
             most two rules of the file use a variable once. Otherwise it is a hint. A name that starts with `_` is \
             never reported.",
            "edge(1,2).\nsource(X) :- edge(X,Y).",
        ),
        Code::Taut => Entry {
            holds: Some(["strong, but not for disjunctions", "strong"]),
            ..strong(
                "A rule with its head in its body",
                "The rule can derive only what already holds.",
                "reach(X) :- node(X), reach(X).",
            )
        },
        Code::Sub => Entry {
            holds: Some(["strong for the same head", "strong"]),
            ..strong(
                "A rule that a more general one covers",
                "Some substitution turns another rule, or a fact, into this one's head and a part of its body. Of two \
             copies, the later is reported. Under stable semantics the other rule may also be a constraint, or have \
             fewer atoms in its disjunction.",
                "path(X,Y) :- edge(X,Y).\npath(Z,Z) :- edge(Z,Z), node(Z).",
            )
        },
        Code::RedMinus => strong(
            "A rule with `not` before a fact",
            "The body can never hold. The fact may come from an interval or a pool.",
            "n(1..3).\np(X) :- q(X), not n(2).",
        ),
        Code::Suc => strong(
            "A body atom that is a fact",
            "The atom always holds, so the fix takes it out of the body.",
            "open.\nenter(X) :- guest(X), open.",
        ),
        Code::SsImp => strong(
            "`s-imp`, with a rule for the contradiction",
            "As for `s-imp`, but another rule derives the same head from the atom and its negation. That rule stands \
             in for this one under p-stable semantics too.",
            "a :- e, not b.\nb :- e.\nb :- not a.\ne :- b.\na :- b, not b.",
        ),
        Code::Equiv => Entry {
            holds: Some(["strong", "wrong"]),
            ..strong(
                "A rule with its head under `not`",
                "`f :- B, not f.` is the old idiom for a constraint. Under p-stable semantics it is none: it derives `f`. \
             One fix drops `not f`, which keeps the p-stable models. The other writes the constraint, which keeps the \
             stable models.",
                "{ late }.\nfail :- late, not fail.",
            )
        },
        Code::Contra => stable(
            "A body with an atom and its negation",
            "The body is false in every model. Under p-stable semantics the rule still counts in the reduct.",
            "b :- a, not a.\na :- not b.",
        ),
        Code::SImp => stable(
            "A body that derives an atom which it needs false",
            "Another rule derives the atom under `not` from the rest of the body, so the body is false in every model.",
            "a :- e, not b.\nb :- e.\n{ e }.",
        ),
        Code::RedPlus => closed(
            "`not` before an atom that no rule derives",
            "The literal always holds, so the fix takes it out of the body.",
            "{ b }.\na :- b, not c.",
        ),
        Code::Naf => closed("A body atom that no rule derives", "The body can never hold.", "{ b }.\na :- b, c."),
        Code::Loop => closed(
            "A body atom that cannot be reached from the facts",
            "The atom has rules, but even without their `not` literals they derive it only from atoms like itself.",
            "a :- b.\nb :- a.",
        ),
        Code::NeverFires => closed(
            "A rule with no instance on the present facts",
            "Grounding leaves nothing of it. Constraints are not reported, since a check that passes is doing its \
             job, nor are rules that a constant turns on and off.",
            "age(ann,30).\nminor(P) :- age(P,A), A < 18.",
        ),
        Code::Redundant => new(
            Warning,
            "A rule or literal that the other rules entail",
            "The test of strong equivalence shows that it can go, though no transformation applies. The finding \
             links the rules that entail it.",
            "b :- a.\nc :- b.\nc :- a.\n{ a }.",
        ),
        Code::NoModel => new(
            Warning,
            "The rules that leave no model",
            "It marks a minimal set of constraints and bounds that cannot hold together, or else the odd cycle or \
             the clash of `a` and `-a` that is to blame. After `%@ expect no model` it is a hint.",
            "a.\n:- not b.",
        ),
        Code::Expect => new(
            Warning,
            "An `%@ expect` line that fails",
            "The same lines are run by `pstable test`.",
            "{ a }.\n%@ expect models 3",
        ),
    }
}

const INTRODUCTION: &str = "\
<!-- Made from src/ide/features/transformations/reference.rs by `UPDATE_EXPECT=1 cargo test --lib reference`. -->
# Diagnostics

The editor and `pstable check` report the same diagnostics. `check` exits with 1 if there is an error or a warning.
[Transformations](transformations.md) explains *strong* and *closed*, and what fix-all applies.

## Changing a level

In `pstable.toml`, a code can be `off`, `hint`, `info`, `warning` or `error`:

```toml
[levels]
singleton-variable = \"off\"
never-fires = \"warning\"
```

`%@ allow` silences codes for one rule, from above it or from the end of its last line. A code action inserts it.

```clingo
%@ allow suc, red-plus
enter(X) :- guest(X), open, not closed.
```

Fix-all leaves alone what is off or allowed. Errors keep their level.

## Codes

| Code | Level | What |
|---|---|---|
";

/// The diagnostic that the example is meant to give.
fn diagnostic(code: Code, entry: &Entry) -> Diagnostic {
    let settings = if entry.semantics == Semantics::Stable { json!({"semantics": "stable"}) } else { json!({}) };
    let fixture = Fixture::solved_with(entry.example, settings);
    let found = fixture.context.diagnostics.iter().find(|found| found.code == code);
    found.unwrap_or_else(|| panic!("no {code:?} in its example, but:\n{}", fixture.diagnostics())).clone()
}

fn section(code: Code, entry: &Entry, page: &mut String) -> std::fmt::Result {
    let found = diagnostic(code, entry);
    assert_eq!(found.severity, entry.severity, "{found:?}");
    writeln!(page, "\n### {}\n\n{}. {}", code.name(), entry.summary, entry.details)?;
    if let Some([pstable, stable]) = entry.holds {
        writeln!(page, "\nP-stable: {pstable}. Stable: {stable}.")?;
    }
    let (program, settings) = entry.example.split_once("\n%- pstable.toml\n").unwrap_or((entry.example, ""));
    match entry.semantics {
        _ if !settings.is_empty() => writeln!(page, "\n```toml\n{settings}\n```")?,
        Semantics::Stable => writeln!(page, "\n```clingo\n% under stable semantics\n{program}\n```")?,
        Semantics::PStable => writeln!(page, "\n```clingo\n{program}\n```")?,
    }
    let shows_fixes = entry.holds.is_some() || matches!(code, Code::SingletonVariable | Code::Redundant);
    for fix in found.fixes.iter().filter(|_| shows_fixes) {
        match apply_edits(program, &fix.edits).trim_end() {
            "" => writeln!(page, "\nFix: {}.", fix.title)?,
            fixed => writeln!(page, "\nFix: {}.\n\n```clingo\n{fixed}\n```", fix.title)?,
        }
    }
    Ok(())
}

#[test]
fn the_page_is_up_to_date_and_each_example_gives_its_code() {
    let (mut page, mut sections) = (INTRODUCTION.to_owned(), String::new());
    for &code in Code::ALL {
        let (entry, name) = (entry(code), code.name());
        let level = format!("{:?}", entry.severity).to_lowercase();
        writeln!(page, "| [`{name}`](#{name}) | {level} | {} |", entry.summary).unwrap();
        section(code, &entry, &mut sections).unwrap();
    }
    expect_file!["../../../../docs/diagnostics.md"].assert_eq(&(page + &sections));
}
