//! Command lines such as `clingo encoding.lp instance.lp -c n=8`, as people write them in comments and READMEs.

use std::path::Path;

use crate::workspace::arguments::{Arguments, Word, words};
use crate::workspace::nearby::{Role, is_glob};

const SOLVERS: [&str; 8] = ["clingo", "gringo", "clingo-dl", "clingodl", "clingcon", "telingo", "flingo", "pstable"];

/// The commands in `text` that name a program file.
pub fn command_lines(text: &str) -> Vec<Arguments> {
    if !SOLVERS.iter().any(|solver| text.contains(solver)) {
        return Vec::new();
    }
    let joined = text.replace("\\\r\n", " ").replace("\\\n", " ");
    let pieces = joined.split(['\n', '\r', '`', ';', '&']);
    // What follows a pipe has more input than its line shows.
    pieces.filter_map(|piece| command(piece.split(['|', '>', '#']).next()?)).collect()
}

fn command(line: &str) -> Option<Arguments> {
    let is_solver = |word: &str| SOLVERS.contains(&word.rsplit(['/', '\\', '$', '(']).next().unwrap_or(word));
    let solver = line.split_whitespace().rfind(|word| is_solver(word.trim_end_matches(".exe")))?;
    let rest = &line[solver.as_ptr() as usize - line.as_ptr() as usize + solver.len()..];
    let mut arguments = Arguments::default();
    let mut may_be_value = solver.ends_with("pstable");
    for (_, word) in words(rest) {
        let word = match word {
            Word::Constant(definition) => {
                arguments.add_constant(definition);
                continue;
            }
            Word::Path(word) => word.trim_matches(['\'', '[', ']']).trim_end_matches(['.', ':', ')']),
        };
        let is_option = word.starts_with('-');
        if word == "-" {
            return None;
        } else if !is_option && Role::of(Path::new(word)).is_some_and(|role| role != Role::Notes) {
            // In a command a pattern stands for one instance after another, and not for all of them together.
            arguments.paths.extend((!is_glob(word)).then(|| word.replace('\\', "/")));
        } else if !is_option && !may_be_value && !word.starts_with(|first: char| !first.is_alphabetic()) {
            // The line goes on as prose, in which two files may well be alternatives.
            break;
        }
        may_be_value = is_option && !word.contains('=');
    }
    (!arguments.paths.is_empty()).then_some(arguments)
}

#[cfg(test)]
mod tests {
    #[track_caller]
    fn check(text: &str, expected: &[&str]) {
        let found: Vec<_> = super::command_lines(text).iter().map(ToString::to_string).collect();
        assert_eq!(found, expected, "{text}");
    }

    #[test]
    fn finds_files_and_constants_among_the_options() {
        check("$ clingo a.lp b/c.lp -c n=8 0", &["a.lp b/c.lp -c n=8"]);
        check("Run `clingo -n 0 --const k=2 a.lp` or `./clingo.exe -cm=1 b.asp`.", &["a.lp -c k=2", "b.asp -c m=1"]);
        check("python3 -m clingo --opt-mode optN a.lp \\\n  b.lp > out.lp", &["a.lp b.lp"]);
        check("gringo a.lp b.lp | clasp && pstable solve c.lp --const=n=3", &["a.lp b.lp", "c.lp -c n=3"]);
        check("Usage: clingo a.lp <instance> -c n=$N -c m=1", &["a.lp"]);
        check("clingo a.lp instances/*.lp", &["a.lp"]);
    }

    #[test]
    fn prose_and_commands_that_read_a_pipe_are_no_evidence() {
        check("With clingo you can run a.lp or b.lp.", &[]);
        check("Run clingo a.lp or else b.lp", &["a.lp"]);
        check("cat x | clingo meta.lp\nclingo - meta.lp\nmyclingo a.lp", &[]);
    }
}
