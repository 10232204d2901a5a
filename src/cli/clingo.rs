//! Reads a command line that was written for clingo, before the parser sees it.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

use super::Failure;
use super::output::stderr;
use crate::markdown::listing;

/// Options that only steer clingo's search or its reports, and that take a value.
const TUNING: &str = "configuration tester share trans-ext eq global-restarts distribute integrate opt-strategy \
    opt-usc-shrink opt-heuristic heuristic score-res score-other sign-def vsids-progress dom-mod init-watches \
    update-mode sign-def-disj rand-freq rand-prob forget-on-step strengthen update-lbd contraction loops restarts \
    reset-restarts counter-restarts block-restarts shuffle deletion del-grow del-cfl del-init del-max del-glue \
    del-on-restart preserve-facts";

/// The same, with a value only after `=`. Each may also start with `no-`.
const TUNING_FLAGS: &str = "learn-explicit sat-prepro backprop gamma eq-dfs restart-on-model lookahead init-moms \
    sign-fix berk-huang vsids-acids nant save-progress acyc-prop partial-check lookback otfs update-act reverse-arcs \
    local-restarts del-estimate fast-exit single-shot rewrite-minimize";

/// Options that ask for a ground program.
const GROUNDING: &str = "text output output-debug pre mode";

/// Options that change the answers or how they are printed, each with what to do instead.
const LACKING: [(&str, &str); 9] = [
    ("supp-models no-ufs-check", "`--semantics` chooses which models count"),
    ("solve-limit", "`--time-limit SECONDS` ends a long search"),
    ("opt-stop", "`--opt-mode=enum,N` prints a model that costs at most N"),
    ("compute", "`--assume ATOM` keeps only the models with that atom"),
    ("show-preds", "a `#show` in the program chooses what is printed"),
    ("out-atomf out-ifs out-hide-aux", "`--outf=2` prints JSON for other programs to read"),
    (
        "lemma-in lemma-out lemma-out-lbd lemma-out-max lemma-out-dom lemma-out-txt hcc-out",
        "run clingo itself for that",
    ),
    ("parse-ext parse-maxsat", "pstable reads only logic programs"),
    ("reify-sccs reify-steps print-portfolio", "run clingo itself for that"),
];

/// The arguments of the process, with `solve` put in where it is meant, and without the tuning that pstable lacks.
pub fn arguments(given: impl IntoIterator<Item = OsString>, cli: &clap::Command) -> Result<Vec<OsString>, Failure> {
    let mut words: Vec<OsString> = given.into_iter().collect();
    if words.get(1).is_some_and(|first| means_solve(first, cli)) {
        words.insert(1, "solve".into());
    }
    let Some(solve) = cli.find_subcommand("solve").filter(|_| words.get(1).is_some_and(|first| first == "solve"))
    else {
        return Ok(words);
    };
    let own: Vec<&str> = solve.get_arguments().filter_map(clap::Arg::get_long).collect();
    let (mut rest, mut ignored) = (words.split_off(2).into_iter(), Vec::new());
    while let Some(word) = rest.next() {
        let text = word.to_str().unwrap_or_default();
        let long = match text.strip_prefix("--") {
            Some("") => {
                words.extend([word].into_iter().chain(rest));
                break;
            }
            Some(long) => long,
            None => {
                words.push(with_level(text).map_or(word, OsString::from));
                continue;
            }
        };
        let name = long.split('=').next().unwrap_or(long);
        // clingo takes any start of an option's name that is the start of no other.
        let is_short = name.len() >= 3 && !own.iter().any(|own| own.starts_with(name));
        let is_among = |options: &str, name: &str| {
            options.split_whitespace().any(|option| option == name || is_short && option.starts_with(name))
        };
        if GROUNDING.split(' ').any(|option| option == name) && long != "mode=clingo" {
            return Err(Failure::Input(format!(
                "`solve` has no `--{name}`; `pstable ground FILES` prints the ground program, as text or with `--output aspif`"
            )));
        } else if let Some((_, advice)) = LACKING.iter().find(|(options, _)| options.split(' ').any(|it| it == name)) {
            return Err(Failure::Input(format!(
                "pstable lacks clingo's `--{name}`, and to ignore it would change the output; {advice}"
            )));
        } else if is_among(TUNING_FLAGS, name.strip_prefix("no-").unwrap_or(name))
            && !TUNING.split_whitespace().any(|it| it == name)
        {
            ignored.push(format!("`--{name}`"));
        } else if is_among(TUNING, name) {
            if name == long && rest.next().is_none() {
                return Err(Failure::Input(format!("`--{name}` needs a value")));
            }
            ignored.push(format!("`--{name}`"));
        } else if long != "mode=clingo" {
            words.push(word);
        }
    }
    if !ignored.is_empty() {
        let (names, verb) = (listing(ignored.iter(), ignored.len()), if ignored.len() == 1 { "is" } else { "are" });
        let _ = writeln!(stderr(), "note: {names} {verb} ignored, since pstable chooses its own way to search");
    }
    Ok(words)
}

/// A word that is no command and looks like no file is left for the parser, which suggests a command.
fn means_solve(first: &OsString, cli: &clap::Command) -> bool {
    let text = first.to_string_lossy();
    let is_own = cli.find_subcommand(first).is_some() || ["help", "-h", "--help", "-V", "--version"].contains(&&*text);
    let is_argument = text.starts_with('-') || text.contains(['.', '/', '\\']) || text.parse::<u64>().is_ok();
    !is_own && (is_argument || Path::new(first).is_file())
}

/// `--quiet=1` for `-q1`, and the like.
fn with_level(word: &str) -> Option<String> {
    let (flag, level) = word.split_at_checked(2)?;
    let long = [("-q", "quiet"), ("-V", "verbose"), ("-s", "stats")].iter().find(|it| it.0 == flag)?.1;
    let is_level = !level.is_empty() && level.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
    is_level.then(|| format!("--{long}={level}"))
}
