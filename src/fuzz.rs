//! What the fuzz targets in `fuzz/` check of any input. They panic where a property fails.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Duration;

use serde_json::json;

use crate::cancel::Cancel;
use crate::diagnostic::apply_edits;
use crate::ground::{GroundError, GroundProgram, Options, ground, write_aspif, write_text};
use crate::ide::editing::{
    Files, completion, folding, highlight, hover, navigation, outline, rename, selection, signature,
};
use crate::ide::{self, Context, Effect, Session, Update};
use crate::limits::Limits;
use crate::program::{Program, check_statement};
use crate::semantics::Semantics;
use crate::solve::Solver;
use crate::span::Span;
use crate::syntax::{Tree, tokens};
use crate::{format, legacy, threads};

fn with_deep_stack(check: impl FnOnce() + Send) {
    threads::run(check).expect("the system can start a thread");
}

/// Parsing loses nothing, in any dialect, and all that it reports lies in the text.
pub fn parser(text: &str) {
    with_deep_stack(|| {
        let tree = Tree::parse(text);
        let older = legacy::read(text, None, &tree).map(|read| read.translation.tree);
        for tree in [Some(tree), Some(Tree::parse_compact(text)), older].into_iter().flatten() {
            assert_eq!(tree.text(), text);
            for statement in tree.statements() {
                for found in statement.diagnostics.iter().cloned().chain(check_statement(statement)) {
                    assert!(statement.text.get(found.at.span.range()).is_some(), "{found:?}");
                    found.fixes.iter().for_each(|fix| drop(apply_edits(&statement.text, &fix.edits)));
                }
            }
        }
    });
}

/// Formatting changes nothing but white space, and a second time nothing at all.
pub fn formatter(text: &str) {
    let visible = |text: &str| {
        let words = tokens(text).map(|token| &text[token.span.range()]);
        words.flat_map(str::split_whitespace).collect::<String>()
    };
    with_deep_stack(|| {
        let once = format::format(text);
        assert_eq!(visible(&once.text), visible(text));
        if once.broken.is_empty() {
            assert_eq!(Program::parse(&once.text).fingerprint(), Program::parse(text).fingerprint());
        }
        assert_eq!(format::format(&once.text).text, once.text);
    });
}

/// Grounding ends, and the ground program, read back from its text, has the same models in both semantics.
pub fn grounder(text: &str) {
    let limits = Limits { ground_size: 400, term_size: 200, fruitless_steps: 20_000, ..Limits::default() };
    with_deep_stack(|| {
        let cancel = Cancel::default();
        let Ok(first) = ground(&Program::parse(text), &Options { limits, ..Options::default() }, &cancel) else {
            return;
        };
        write_aspif(&first, &mut std::io::sink()).unwrap();
        let mut written = Vec::new();
        write_text(&first, &mut written).unwrap();
        let written = String::from_utf8(written).unwrap();
        let second = match ground(&Program::parse(&written), &Options::default(), &cancel) {
            // The least integer cannot be written, since its digits alone are out of range.
            Err(GroundError::Refused(_)) if written.contains(&i64::MIN.to_string()) => return,
            result => result.unwrap_or_else(|error| panic!("{error:?} in\n{written}")),
        };
        let verbatim = ground(&Program::parse(text), &Options { limits, verbatim: true, track_heads: true }, &cancel);
        for semantics in [Semantics::Stable, Semantics::PStable] {
            let Some(expected) = models(&first, semantics) else { continue };
            for other in [&second].into_iter().chain(&verbatim).filter_map(|other| models(other, semantics)) {
                assert_eq!(other, expected, "{semantics:?}:\n{written}");
            }
        }
    });
}

/// The shown atoms of each model, if there are few and they come quickly.
fn models(program: &GroundProgram, semantics: Semantics) -> Option<Vec<Vec<String>>> {
    let cancel = Cancel::default().with_timeout(Duration::from_millis(200));
    let mut all = Vec::new();
    let listing = Solver::new(program, semantics, &cancel).ok()?.enumerate(Some(20), |model| {
        let mut shown: Vec<_> = model.shown(program).map(|term| program.symbols.display(term).to_string()).collect();
        shown.sort();
        all.push(shown);
        ControlFlow::Continue(())
    });
    all.sort();
    listing.exhausted.then_some(all)
}

/// The input is a text and then edits, with `\0` between them. An edit is a start and a length, one character each,
/// and the text to put there. After each, the editor must see what it would after opening the result.
pub fn edits(input: &str) {
    let open = |text: &str| {
        let mut session = Session::new(std::env::temp_dir());
        let file = session.open("untitled:fuzz", None, text, 1);
        session.update();
        (session, file)
    };
    with_deep_stack(|| {
        let mut parts = input.split('\0');
        let mut text = parts.next().unwrap_or("").to_owned();
        // These would read whatever file the input happens to name.
        let reads_files = |text: &str| text.contains("include") || text.contains("with");
        if reads_files(&text) {
            return;
        }
        let (mut session, file) = open(&text);
        for mut edit in parts.map(str::chars) {
            let [start, length] = [edit.next(), edit.next()].map(|code| code.map_or(0, |code| code as usize));
            let boundary = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            let start = boundary(start * 3 % (text.len() + 1));
            let span = Span::new(start, boundary(start + length % 8));
            text.replace_range(span.range(), edit.as_str());
            if reads_files(&text) {
                return;
            }
            session.edit(file, span, edit.as_str());
            session.update();
            let (mut fresh, fresh_file) = open(&text);
            let (edited, fresh) = (session.context(file).unwrap(), fresh.context(fresh_file).unwrap());
            assert_eq!(edited.document().tree(), fresh.document().tree());
            assert_eq!(edited.diagnostics, fresh.diagnostics);
            ask_everything(&edited, span.start);
        }
        session.configure(json!({ "timeLimit": 0.05, "models": 3, "limits": { "groundSize": 300, "termSize": 50 } }));
        session.update();
        let (ticket, last) = (session.ticket(file).unwrap(), Cell::new(None));
        session.start(ticket).unwrap().run(&|update| {
            if let Update::Found(analysis) = update {
                last.set(Some(analysis));
            }
        });
        session.accept(ticket, last.take().unwrap());
        let solved = session.context(file).unwrap();
        let places = tokens(&text).filter(|token| !token.kind.is_trivia()).map(|token| token.span.start);
        places.step_by(1 + text.len() / 16).for_each(|offset| ask_everything(&solved, offset));
    });
}

/// No request panics, and each edit on offer lies in the text.
fn ask_everything(context: &Context, offset: u32) {
    let (file, files) = (context.document(), Files::new(context.snapshot.files()));
    let (text, failed) =
        (file.text(), context.diagnostics.iter().find(|found| found.message.contains("internal error")));
    assert_eq!(failed, None);
    let offset = (0..=offset.min(text.len() as u32)).rfind(|&at| text.is_char_boundary(at as usize)).unwrap_or(0);
    for span in [Span::at(offset), Span { start: offset, ..file.span() }] {
        for action in ide::actions(context, span, |_| true) {
            if let Effect::Edit(changes) = action.effect {
                changes.values().for_each(|edits| drop(apply_edits(&text, edits)));
            }
        }
    }
    let at = file.locate(Span::at(offset));
    ide::hints(context, file.span());
    hover::hover(context, &files, offset);
    completion::complete(&files, at, |_| Vec::new());
    signature::help(&files, at);
    highlight::highlights(&files, file.locate(file.span()));
    navigation::definitions(&files, at);
    navigation::references(&files, at);
    selection::selections(file, offset);
    folding::folds(file);
    outline::outline(file);
    drop(rename::rename(&files, at, "renamed", &[]));
}

#[cfg(test)]
mod tests {
    /// The examples, and each input on which a target once failed.
    #[test]
    fn the_kept_inputs_pass_every_target() {
        let root = glob::Pattern::escape(env!("CARGO_MANIFEST_DIR"));
        let patterns = ["examples/papers/*.lp", "fuzz/regressions/*"].map(|pattern| format!("{root}/{pattern}"));
        let files: Vec<_> = patterns.iter().flat_map(|pattern| glob::glob(pattern).unwrap()).collect();
        assert!(files.len() > 3);
        for file in files {
            let text = std::fs::read_to_string(file.unwrap()).unwrap();
            [super::parser, super::formatter, super::grounder, super::edits].iter().for_each(|target| target(&text));
        }
    }
}
