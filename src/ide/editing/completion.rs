//! Completion of predicates, variables, constants, directives, paths and `%@` lines.

use std::collections::BTreeMap;

use super::catalog::{catalog, comment};
use super::files::Files;
use super::items::{Completions, Item, ItemKind, path_items};
use super::typing::Typing;
use crate::span::{Location, Span};
use crate::syntax::ast::{Kind, TermKind};
use crate::syntax::{Token, TokenKind as T};

/// Instances name thousands of constants. Beyond this many, the editor asks again as the user types.
const MOST_CONSTANTS: usize = 500;

/// The keyword, what follows it in a snippet, and what it is for.
type Keyword = (&'static str, &'static str, &'static str);

const DIRECTIVES: &[Keyword] = &[
    ("#show", " $0.", "Choose what the models show"),
    ("#const", " ${1:n} = ${2:1}.", "Give a constant its default value"),
    ("#include", " \"$1\".", "Read another file"),
    ("#minimize", " { ${1:C},${2:X} : ${3:cost(X,C)} }.", "Prefer models with a lower sum"),
    ("#maximize", " { ${1:V},${2:X} : ${3:value(X,V)} }.", "Prefer models with a higher sum"),
    ("#defined", " $0.", "Declare an input predicate"),
    ("#external", " ${1:atom}.", "Declare an atom whose value comes from outside"),
    ("#project", " $0.", "Tell models apart by these atoms alone"),
    ("#program", " ${1:base}.", "Start a program part"),
    ("#heuristic", " ${1:atom}. [${2:1},${3:sign}]", "Guide clingo's search"),
    ("#edge", " (${1:U},${2:V}) : ${3:body}.", "Require a graph to be acyclic"),
    ("#script", " (${1:python})\n$0\n#end.", "Embed a script for clingo"),
    ("#theory", " ${1:name} {\n\t$0\n}.", "Define theory atoms"),
];

const IN_RULES: &[Keyword] = &[
    ("#count", " { ${1:X} : $2 }", "The number of distinct tuples"),
    ("#sum", " { ${1:W},${2:X} : $3 }", "The sum of the tuples' first terms"),
    ("#sum+", " { ${1:W},${2:X} : $3 }", "The sum of the positive ones"),
    ("#min", " { ${1:X} : $2 }", "The least first term"),
    ("#max", " { ${1:X} : $2 }", "The greatest first term"),
    ("#true", "", "Always holds"),
    ("#false", "", "Never holds"),
    ("#inf", "", "The least term"),
    ("#sup", "", "The greatest term"),
];

/// `list` gives the names in a folder, relative to the file's own, with a `/` after each folder.
pub fn complete(files: &Files, at: Location, list: impl Fn(&str) -> Vec<String>) -> Completions {
    let Some(file) = files.get(at.file) else { return Completions::default() };
    let typing = Typing::at(file, at.span.start);
    if let Some(token) = typing.inside {
        let typed = typing.slice(Span { start: token.span.start, end: typing.cursor });
        if let Some(typed) = typed.strip_prefix("%@").filter(|_| token.kind == T::LineComment) {
            return super::annotations::complete(files, typed, typing.cursor, list);
        }
        return paths(&typing, token, list).unwrap_or_default();
    }
    let cursor = typing.cursor;
    let is_word = |word: &&Token| matches!(word.kind, T::Identifier | T::Variable | T::Anonymous | T::Keyword | T::Not);
    let word = typing.words.iter().filter(is_word).find(|word| word.span.start < cursor && cursor <= word.span.end);
    let replaces = Span { start: word.map_or(cursor, |word| word.span.start), end: cursor };
    let (typed, before) = (typing.slice(replaces), typing.before(replaces.start));
    let next = typing.words.iter().find(|next| next.span.start >= cursor);
    let line = file.line(file.position(cursor, Default::default()).line).unwrap_or_default();
    let mut completions = Completions { replaces, ..Completions::default() };

    let keywords = |table: &'static [Keyword]| {
        let is_last =
            next.is_none_or(|next| next.span.start > line.end || table == IN_RULES && next.kind != T::LeftBrace);
        table.iter().map(move |&(label, rest, detail)| Item {
            snippet: (is_last && !rest.is_empty()).then(|| format!("{label}{rest}")),
            detail: Some(detail.into()),
            ..Item::new(ItemKind::Keyword, label)
        })
    };
    if before.is_empty() && (typed.is_empty() || typed.starts_with('#')) {
        completions.items.extend(keywords(DIRECTIVES));
    }
    if typed.starts_with('#') {
        completions.items.extend(keywords(IN_RULES));
        return completions;
    }
    let directive = match before {
        [keyword] | [keyword, Token { kind: T::Minus, .. }] => typing.slice(keyword.span),
        _ => "",
    };
    if matches!(directive, "#const" | "#program" | "#theory" | "#include") {
        return completions;
    }
    let wants_signature = matches!(directive, "#show" | "#defined" | "#project");
    let after_operator = before.last().is_some_and(|last| {
        matches!(last.kind, T::Relation(_) | T::DotDot | T::Plus | T::Star | T::StarStar | T::Slash | T::Backslash)
    });
    if !wants_signature {
        completions.items.extend(variables(&typing, word.copied()));
        constants(files, Location { span: replaces, ..at }, typed, &mut completions);
    }
    if typing.open_brackets().is_empty() && !after_operator {
        let after_minus = before.last().is_some_and(|last| last.kind == T::Minus);
        let has_arguments = next.is_some_and(|next| matches!(next.kind, T::LeftParen | T::Slash));
        for predicate in catalog(files, word.map(|_| at)).values() {
            let label = predicate.signature.to_string();
            let unsigned = |text: String| if after_minus { text.trim_start_matches('-').into() } else { text };
            let parameters = predicate.parameters();
            let stops: Vec<_> = (1..).zip(parameters).map(|(index, name)| format!("${{{index}:{name}}}")).collect();
            let is_bare = wants_signature || has_arguments || stops.is_empty();
            completions.items.push(Item {
                text: unsigned(if wants_signature && !has_arguments { label.clone() } else { predicate.applied(&[]) }),
                snippet: (!is_bare).then(|| unsigned(predicate.applied(&stops))),
                detail: Some(predicate.pattern()),
                comment: predicate.comment(),
                ..Item::new(ItemKind::Predicate, &label)
            });
        }
        if !wants_signature {
            completions.items.push(Item::new(ItemKind::Keyword, "not"));
        }
    }
    completions
}

/// The variables outside braces, and those of the element that the cursor is in.
fn variables(typing: &Typing, typed: Option<Token>) -> Vec<Item> {
    let (mut element, mut elements, mut depth) = (None, 0, 0);
    let (mut at_cursor, mut found) = (None, Vec::new());
    for word in &typing.words {
        match word.kind {
            T::LeftParen => depth += 1,
            T::RightParen => depth -= 1,
            T::LeftBrace => (element, elements, depth) = (Some(elements), elements + 1, 0),
            T::Semicolon if element.is_some() && depth <= 0 => (element, elements) = (Some(elements), elements + 1),
            T::RightBrace => element = None,
            T::Variable if Some(*word) != typed => found.push((typing.slice(word.span), element)),
            _ => {}
        }
        at_cursor = if word.span.end <= typing.cursor { element } else { at_cursor };
    }
    let in_scope = found.into_iter().filter(|&(_, element)| element.is_none() || element == at_cursor);
    let names: std::collections::BTreeSet<&str> = in_scope.map(|(name, _)| name).collect();
    names.into_iter().map(|name| Item::new(ItemKind::Variable, name)).collect()
}

fn constants(files: &Files, at: Location, typed: &str, completions: &mut Completions) {
    let mut defined = BTreeMap::new();
    let mut symbols = rustc_hash::FxHashSet::default();
    for placed in files.statements() {
        match &placed.statement.kind {
            Kind::Const { name, .. } => _ = defined.insert(*name, placed),
            Kind::Program { parameters, .. } => defined.extend(parameters.iter().map(|&name| (name, placed))),
            _ => {}
        }
        placed.statement.kind.walk_terms(|term, _| {
            if let TermKind::Function(name, arguments) = &term.kind
                && arguments.is_empty()
                && !name.is_empty()
                && (placed.file.id != at.file || placed.locate(term.span).span.start != at.span.start)
            {
                symbols.insert(*name);
            }
        });
    }
    let mut symbols: Vec<_> = symbols.into_iter().filter(|name| !defined.contains_key(name)).collect();
    if symbols.len() > MOST_CONSTANTS {
        completions.is_incomplete = true;
        symbols.retain(|name| name.starts_with(typed));
    }
    symbols.sort_unstable();
    completions.items.extend(defined.into_iter().map(|(name, placed)| Item {
        detail: Some(placed.statement.code().into()),
        comment: comment(placed),
        ..Item::new(ItemKind::Constant, &name)
    }));
    completions.items.extend(symbols.iter().take(MOST_CONSTANTS).map(|name| Item::new(ItemKind::Constant, name)));
}

fn paths(typing: &Typing, string: Token, list: impl Fn(&str) -> Vec<String>) -> Option<Completions> {
    let keyword = typing.before(string.span.start).last()?;
    if typing.slice(keyword.span) != "#include" || !matches!(string.kind, T::String | T::UnclosedString) {
        return None;
    }
    let typed = typing.slice(Span { start: string.span.start + 1, end: typing.cursor });
    let (name, mut items) = path_items(typed, list);
    items.iter_mut().for_each(|item| item.text = item.text.replace('\\', r"\\").replace('"', "\\\""));
    let replaces = Span { start: typing.cursor - name.len() as u32, end: typing.cursor };
    Some(Completions { replaces, items, is_incomplete: false })
}

#[cfg(test)]
mod tests {
    use super::super::fixture::Fixture;

    /// What is replaced, then what each item inserts.
    fn offers(text: &str) -> String {
        let fixture = Fixture::new(&format!("{text}\n%- b.lp\n#const n = 2. edge(X,Y) :- on(X,Y,red). -wet."));
        let list = |folder: &str| vec![format!("in {folder}.lp"), "sub/".into(), ".git/".into()];
        let found = super::complete(&fixture.files(), fixture.cursor, list);
        let items: Vec<_> = found.items.into_iter().map(|item| item.snippet.unwrap_or(item.text)).collect();
        format!("[{}] {}", fixture.files().get(fixture.cursor.file).unwrap().slice(found.replaces), items.join(" "))
    }

    #[test]
    fn offers_predicates_with_their_arguments_where_an_atom_fits() {
        let all = "n red edge(${1:X},${2:Y}) on(${1:X},${2:Y},${3:X3}) -wet not";
        assert_eq!(offers(":- ed$0."), format!("[ed] {all}"));
        assert_eq!(offers(":- q(Z), $0"), format!("[] Z {all}"));
        assert_eq!(offers(":- ed$0(1,2)."), "[ed] n red edge on -wet not");
        assert_eq!(offers("#show $0"), "[] edge/2 on/3 -wet/0");
        assert_eq!(offers("#show -w$0."), "[w] edge/2 on/3 wet/0");
    }

    #[test]
    fn offers_the_variables_in_scope_and_constants_where_a_term_fits() {
        assert_eq!(offers("a(Old) :- b(Old). p(A) :- q(B,$0), r(C)."), "[] A B C n red");
        assert_eq!(offers(":- { p(L) : q(M,V$0); r(Other) }, s(G)."), "[V] G L M n red");
        assert_eq!(offers(":- { p(L) }, s(G), G < r$0."), "[r] G n red");
        assert_eq!(offers("p(Old)\nq(New) :- r($0"), "[] New n red");
    }

    #[test]
    fn offers_directives_at_the_start_and_aggregates_anywhere() {
        let start = offers("a. #co$0");
        assert!(start.starts_with("[#co] #show $0. #const ${1:n} = ${2:1}.") && start.contains("#count"), "{start}");
        assert!(offers("#co$0 n = 1.").contains("#show #const #include"));
        assert!(offers(":- 1 < #$0").starts_with("[#] #count { ${1:X} : $2 } #sum"));
    }

    #[test]
    fn offers_paths_in_an_include_and_nothing_in_other_strings_or_comments() {
        assert_eq!(offers("#include \"lib/gr$0\"."), "[gr] in lib/.lp sub/");
        assert_eq!(offers("#include \"../$0"), "[] in ../.lp sub/");
        for text in ["p(\"e$0\").", "% e$0", "%* e$0 *%", "#script (lua) e$0 #end."] {
            assert_eq!(offers(text), "[] ", "{text}");
        }
    }
}
