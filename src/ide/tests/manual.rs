//! Makes `docs/diagnostics.md` from the table of codes, and tests each example.

use std::fmt::Write;

use expect_test::expect_file;
use serde_json::json;

use crate::diagnostic::{Code, Diagnostic, apply_edits};
use crate::ide::fixture::Fixture;
use crate::lint::{Check, Holds, entry, transformation};

const INTRODUCTION: &str = "\
<!-- Made from src/lint/rules by `UPDATE_EXPECT=1 cargo test --lib manual`. -->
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

/// The first line of an example that is checked under stable semantics.
const UNDER_STABLE: &str = "% under stable semantics\n";

/// The diagnostic that the example is meant to give.
fn diagnostic(code: Code) -> Diagnostic {
    let example = entry(code).example;
    let settings = if example.starts_with(UNDER_STABLE) { json!({"semantics": "stable"}) } else { json!({}) };
    let fixture = Fixture::solved_with(example, settings);
    let found = fixture.context.diagnostics.iter().find(|found| found.code == code);
    found.unwrap_or_else(|| panic!("no {code:?} in its example, but:\n{}", fixture.diagnostics())).clone()
}

fn words(holds: Holds) -> String {
    match holds {
        Holds::StrongFor(rules) => format!("strong for {rules}"),
        _ => format!("{holds:?}").to_lowercase(),
    }
}

fn section(code: Code, page: &mut String) -> std::fmt::Result {
    let entry = entry(code);
    writeln!(page, "\n### {}\n\n{}. {}", code.name(), entry.summary, entry.details)?;
    // No text can be an example of bytes that are not text.
    if code == Code::Encoding {
        return Ok(());
    }
    // The example of `solver` needs clingcon, so `tests/outside` checks it.
    let found = (code != Code::Solver).then(|| diagnostic(code));
    assert!(found.as_ref().is_none_or(|found| found.severity == entry.level), "{found:?}");
    if let Some(it) = transformation(code) {
        writeln!(page, "\nP-stable: {}. Stable: {}.", words(it.pstable), words(it.stable))?;
    }
    let (program, settings) = entry.example.split_once("\n%- pstable.toml\n").unwrap_or((entry.example, ""));
    match settings {
        "" => writeln!(page, "\n```clingo\n{program}\n```")?,
        _ => writeln!(page, "\n```toml\n{settings}\n```")?,
    }
    let shows_fixes = !matches!(entry.check, Check::Elsewhere);
    for fix in found.iter().flat_map(|found| &found.fixes).filter(|_| shows_fixes) {
        match apply_edits(program, &fix.edits).trim_start_matches(UNDER_STABLE).trim_end() {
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
        let level = format!("{:?}", entry.level).to_lowercase();
        writeln!(page, "| [`{name}`](#{name}) | {level} | {} |", entry.summary).unwrap();
        section(code, &mut sections).unwrap();
    }
    expect_file!["../../../docs/diagnostics.md"].assert_eq(&(page + &sections));
}
