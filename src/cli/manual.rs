//! `pstable completions` and `pstable manual`, which are made from the definitions of the options.

use std::io::Write;

use clap_complete::Shell;
use clap_mangen::Man;

use super::output::stdout;
use super::{Outcome, Status};

const EXIT_STATUS: &str = "\
.SH EXIT STATUS
.TP
0
Answered. No model is an answer.
.TP
1
A negative verdict: warnings or errors, not equivalent, not formatted, a failed test.
.TP
2
Bad input or usage.
.TP
3
Stopped by a limit.
";

#[derive(clap::Args)]
pub struct Completions {
    #[arg(value_enum)]
    shell: Shell,
}

pub fn completions(args: &Completions, mut cli: clap::Command) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "pstable", &mut script);
    stdout().write_all(&script)?;
    Ok(Status::Answered)
}

/// One page, with a section for each command.
pub fn manual(cli: clap::Command) -> Outcome {
    let mut cli = cli.disable_help_subcommand(true);
    cli.build();
    let (mut page, man) = (Vec::new(), Man::new(cli.clone()));
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    writeln!(page, ".SH SYNOPSIS\n.B pstable\n.I COMMAND\n[\\fIOPTIONS\\fR] [\\fIFILES\\fR]\n.br")?;
    writeln!(page, ".B pstable\n.I FILES\n[\\fIOPTIONS\\fR]\n.PP\nThe second form means \\fBsolve\\fR.")?;
    for command in cli.get_subcommands() {
        let (mut parts, man) = (Vec::new(), Man::new(command.clone()));
        man.render_description_section(&mut parts)?;
        man.render_options_section(&mut parts)?;
        let parts = String::from_utf8_lossy(&parts).replace(".SH DESCRIPTION\n", "").replace(".SH ", ".SS ");
        write!(page, ".SH \"PSTABLE {}\"\n{parts}", command.get_name().to_uppercase())?;
    }
    write!(stdout(), "{}{EXIT_STATUS}", String::from_utf8_lossy(&page))?;
    Ok(Status::Answered)
}
