//! Document and workspace symbols.

use super::catalog::catalog;
use super::files::{Files, Placed};
use super::symbol::{Symbol, SymbolKind};
use crate::syntax::ast::Kind;
use crate::workspace::File;

/// An editor shows far fewer, and asks again as the query grows.
const MOST_MATCHES: usize = 1000;

/// Each predicate that the file defines, once, and its constants and parts, in order.
pub fn outline(file: &File) -> Vec<Symbol> {
    let files = Files::new([file]);
    let mut symbols: Vec<Symbol> =
        catalog(&files, None).values().filter(|each| each.is_declared()).map(|each| each.symbol()).collect();
    for placed in Placed::all(file) {
        let extent = placed.location().span;
        let (kind, name, detail, at) = match &placed.statement.kind {
            Kind::Const { name, name_span, .. } => {
                let value = placed.statement.code().split_once('=').map_or("", |(_, value)| value);
                (
                    SymbolKind::Constant,
                    name,
                    format!("= {}", one_line(value).trim_end_matches('.')),
                    placed.locate(*name_span),
                )
            }
            Kind::Program { name, .. } => {
                (SymbolKind::Part, name, one_line(placed.statement.code()), placed.location())
            }
            _ => continue,
        };
        symbols.push(Symbol { kind, name: name.to_string(), detail, at, extent });
    }
    symbols.sort_by_key(|symbol| symbol.at);
    symbols
}

/// The symbols that hold the letters of `query` in order, those that start with it first.
pub fn search(files: &Files, query: &str) -> Vec<Symbol> {
    let query = query.to_lowercase();
    let matches = |symbol: &Symbol| {
        let mut letters = symbol.name.chars().map(|letter| letter.to_ascii_lowercase());
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    let mut found: Vec<Symbol> = files.files.iter().flat_map(|file| outline(file)).filter(matches).collect();
    found.sort_by_cached_key(|symbol| !symbol.name.to_lowercase().starts_with(&query));
    found.truncate(MOST_MATCHES);
    found
}

/// The start of `text`, on one line.
pub(super) fn one_line(text: &str) -> String {
    const LONGEST: usize = 80;
    let words = text.split_whitespace().take(LONGEST).collect::<Vec<_>>().join(" ");
    words.char_indices().nth(LONGEST).map_or_else(|| words.clone(), |(end, _)| format!("{}…", &words[..end]))
}

#[cfg(test)]
mod tests {
    use super::super::fixture::Fixture;

    const TEXT: &str =
        "#const n = 3.\npath(X) :- edge(X). path(n).\n#program step(t). #defined in/1. path(t).\n%- b.lp\npatch.";

    #[test]
    fn lists_what_a_file_defines_with_the_rules_that_stand_together() {
        let fixture = Fixture::new(TEXT);
        let file = &fixture.files[0];
        let found = super::outline(file)
            .into_iter()
            .map(|each| format!("{} [{}] {}", each.name, each.detail, file.slice(each.extent)));
        let expected = [
            "n [= 3] #const n = 3.",
            "path/1 [path(X)] path(X) :- edge(X). path(n).",
            "step [#program step(t).] #program step(t).",
            "in/1 [in(X1)] #defined in/1.",
        ];
        assert_eq!(found.collect::<Vec<_>>(), expected);
    }

    #[test]
    fn searches_every_file_by_subsequence() {
        let fixture = Fixture::new(TEXT);
        let names =
            |query| super::search(&fixture.files(), query).into_iter().map(|each| each.name).collect::<Vec<_>>();
        assert_eq!(names("PTH"), ["path/1", "patch/0"]);
        assert_eq!(names("p"), ["path/1", "patch/0", "step"]);
    }
}
