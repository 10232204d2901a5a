//! The `@` functions that clingraph and clinguin give to programs that describe a picture or a window. Each returns a string.

use crate::program::{Fault, Symbol, Symbols, Value};
use crate::span::Span;
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Term, TermKind};
use crate::syntax::visit::defined;

/// Bytes in a result. Without a limit, a recursive rule could double a string until memory runs out.
const LONGEST_RESULT: usize = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Pos,
    Concat,
    Replace,
    Format,
    Stringify,
    Cluster,
    HtmlEscape,
    DecodeBase64,
    SvgInit,
    SvgColor,
    Svg,
    Color,
    FontName,
}

/// Whether the statement derives or shows a predicate of this arity, whose name may have any prefix.
pub fn gives(kind: &Kind, ending: &str, arity: u32) -> bool {
    let shows = matches!(kind, Kind::ShowTerm { term: Term { kind: TermKind::Function(name, arguments), .. }, .. }
        if arguments.len() == arity as usize && name.ends_with(ending));
    shows || defined(kind).iter().any(|signature| signature.arity == arity && signature.name.ends_with(ending))
}

/// The first call in the statement that is not of a function here.
pub fn foreign_call(kind: &Kind) -> Option<Span> {
    let mut found = None;
    kind.walk_terms(|term, _| {
        if matches!(&term.kind, TermKind::Call(name, arguments) if Builtin::named(name, arguments.len()).is_none()) {
            found.get_or_insert(term.span);
        }
    });
    found
}

impl Builtin {
    pub fn named(name: &str, arity: usize) -> Option<Self> {
        Some(match (name, arity) {
            ("pos", 2 | 3) => Self::Pos,
            ("concat", _) => Self::Concat,
            ("replace", 3) => Self::Replace,
            ("format", 1..) => Self::Format,
            ("stringify", 1 | 2) => Self::Stringify,
            ("cluster", 1) => Self::Cluster,
            ("html_escape", 1) => Self::HtmlEscape,
            ("decodeB64", 1) => Self::DecodeBase64,
            ("svg_init", 2) => Self::SvgInit,
            ("svg_color", 0) => Self::SvgColor,
            ("svg", 4) => Self::Svg,
            ("color", 1 | 2) => Self::Color,
            ("clinguin_fontname", 0) => Self::FontName,
            _ => return None,
        })
    }

    pub fn call(self, symbols: &mut Symbols, arguments: &[Symbol]) -> Result<Symbol, Fault> {
        let text = self.text(symbols, arguments).filter(|text| text.len() <= LONGEST_RESULT).ok_or(Fault::Undefined)?;
        Ok(symbols.string(Name::new(&text)))
    }

    fn text(self, symbols: &Symbols, arguments: &[Symbol]) -> Option<String> {
        // As in clingraph, a string loses its quotes but keeps its escapes.
        let bare = |&term: &Symbol| symbols.display(term).to_string().trim_matches('"').to_owned();
        let words: Vec<String> = arguments.iter().map(bare).collect();
        Some(match self {
            Self::Pos => {
                let scale = words.get(2).map_or(Some(1.0), |scale| scale.parse::<f64>().ok())?;
                let scaled = |index: usize| Some(symbols.as_number(arguments[index])? as f64 * scale);
                format!("{:?},{:?}!", scaled(0)?, scaled(1)?)
            }
            Self::Concat => words.concat(),
            Self::Replace if words[0].len() * words[2].len() > LONGEST_RESULT << 10 => return None,
            Self::Replace => words[0].replace(&words[1], &words[2]),
            Self::Format => {
                let Value::String(template) = symbols.value(arguments[0]) else { return None };
                match arguments[1..] {
                    [only] if symbols.signature(only).is_some_and(|it| it.name.is_empty()) => {
                        let Value::Function(_, parts) = symbols.value(only) else { return None };
                        filled(&template, &parts.iter().map(bare).collect::<Vec<_>>())?
                    }
                    _ => filled(&template, &words[1..])?,
                }
            }
            Self::Stringify => {
                let spaced = words[0].replace('_', " ");
                let mut letters = spaced.chars();
                if words.len() == 1 { spaced } else { letters.next()?.to_uppercase().chain(letters).collect() }
            }
            Self::Cluster => format!("cluster_{}", words[0]),
            Self::HtmlEscape => [("&", "&amp;"), ("\"", "&quot;"), ("<", "&lt;"), (">", "&gt;"), (":", "&#58;")]
                .into_iter()
                .fold(words[0].clone(), |text, (letter, entity)| text.replace(letter, entity)),
            Self::DecodeBase64 => decoded(&words[0])?,
            Self::SvgInit => format!("init___{} ", words.join("___")),
            Self::SvgColor => "#111111".into(),
            Self::Svg => format!("{} ", words.join("___")),
            Self::Color => {
                let Some(colour) = colour(&symbols.display(arguments[0]).to_string()) else {
                    return Some("#000000".into());
                };
                match arguments.get(1).and_then(|&opacity| symbols.as_number(opacity)) {
                    Some(opacity @ 0..100) => format!("{colour}{opacity:02}"),
                    _ => colour.into(),
                }
            }
            Self::FontName => "Helvetica Neue".into(),
        })
    }
}

fn colour(name: &str) -> Option<&'static str> {
    Some(match name {
        "primary" | "blue" => "#0052CC",
        "secondary" | "purple" => "#6554C0",
        "success" | "green" => "#36B37E",
        "info" | "gray" => "#B3BAC5",
        "warning" | "yellow" => "#FFAB00",
        "danger" | "red" => "#FF5630",
        "light" => "#F4F5F7",
        _ => return None,
    })
}

/// Python's `str.format`, for the fields `{}` and `{0}`. A doubled brace stands for itself.
fn filled(mut template: &str, values: &[String]) -> Option<String> {
    let mut text = String::new();
    let mut unnumbered = 0..;
    while let Some(start) = template.find(['{', '}']).filter(|_| text.len() <= LONGEST_RESULT) {
        let (before, rest) = template.split_at(start);
        text.push_str(before);
        if rest.starts_with("{{") || rest.starts_with("}}") {
            text.push_str(&rest[..1]);
            template = &rest[2..];
        } else {
            let (field, after) = rest.strip_prefix('{')?.split_once('}')?;
            let index = if field.is_empty() { unnumbered.next()? } else { field.parse().ok()? };
            text.push_str(values.get::<usize>(index)?);
            template = after;
        }
    }
    Some(text + template)
}

fn decoded(base64: &str) -> Option<String> {
    const DIGITS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let digits: Vec<u32> = base64.chars().filter_map(|digit| Some(DIGITS.find(digit)? as u32)).collect();
    let bytes = digits.chunks(4).flat_map(|group| {
        let bits = group.iter().fold(0, |bits, digit| bits << 6 | digit) << (6 * (4 - group.len()));
        bits.to_be_bytes().into_iter().skip(1).take(group.len() - 1)
    });
    String::from_utf8(bytes.collect()).ok()
}

#[cfg(test)]
mod tests {
    use crate::cancel::Cancel;
    use crate::ground::ground;
    use crate::program::{Program, unsupported_note};

    /// The value of the call, or else the grounder's note.
    fn value(call: &str) -> String {
        let program =
            Program::parse(&format!("n(3). attr(node,a,label,{call}) :- n(N). #show. #show V : attr(_,_,_,V)."));
        let ground = ground(&program, &Default::default(), &Cancel::default()).unwrap();
        let shown = ground.always_shown.first().map(|&term| ground.symbols.display(term).to_string());
        shown.unwrap_or_else(|| ground.notes[0].message.clone())
    }

    #[test]
    fn the_functions_give_what_clingraph_gives() {
        let cases = [
            ("@pos(N,-1)", "3.0,-1.0!"),
            ("@pos(N,1,\"0.5\")", "1.5,0.5!"),
            ("@concat(\"a \",f(N),@concat(N+1))", "a f(3)4"),
            ("@replace(a_b_c,\"_\",N)", "a3b3c"),
            ("@format(\"{1}{{{0}}}\",(a,N))", "3{a}"),
            ("@format(\"{}-{}\",a,N)", "a-3"),
            ("@stringify(new_york,true)", "New york"),
            ("@cluster(N)", "cluster_3"),
            ("@html_escape(\"<a&b:>\")", "&lt;a&amp;b&#58;&gt;"),
            ("@decodeB64(\"cHN0YWJsZQ==\")", "pstable"),
            ("@svg(click,N,color,@color(red,5))", "click___3___color___#FF563005 "),
            ("@svg_init(color,@svg_color())", "init___color___#111111 "),
        ];
        for (call, text) in cases {
            assert_eq!(value(call), format!("\"{text}\""), "{call}");
        }
        assert!(value("@pos(N,a)").starts_with("`@pos(N,a)` has no value"));
    }

    #[test]
    fn they_are_built_in_only_for_a_program_that_describes_a_picture() {
        let is_solved = |text| unsupported_note(&Program::parse(text)).is_none();
        assert!(is_solved("p(@concat(a,b)). viz_attr(node,a,color,@color(red))."));
        assert!(!is_solved("p(@concat(a,b))."));
        assert!(!is_solved("attr(node,a,label,@concat(@mine(1)))."));
    }
}
