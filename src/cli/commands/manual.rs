//! `primality completions` and `primality man`, both made from the definitions of the commands.

use crate::cli::results::Results;
use crate::cli::status::Status;
use anyhow::Result;
use clap_complete::Shell;
use clap_mangen::Man;
use std::io::{IsTerminal, Write};

pub const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  primality completions bash > ~/.local/share/bash-completion/completions/primality
  primality completions fish > ~/.config/fish/completions/primality.fish";

pub const MAN_EXAMPLES: &str = "\
Examples:
  primality man | man -l -
  primality man > ~/.local/share/man/man1/primality.1";

fn print(bytes: &[u8]) -> Result<Status> {
    Results::standard_output().write(bytes).map(|()| Status::Answered)
}

pub fn completions(shell: Shell, mut command: clap::Command) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "primality", &mut script);
    print(&script)
}

/// One page, with a section for each command. A terminal gets text, and anything else gets roff.
pub fn man(command: clap::Command) -> Result<Status> {
    let mut command = command.version(env!("CARGO_PKG_VERSION")).disable_help_subcommand(true);
    command.build();
    if std::io::stdout().is_terminal() { as_text(command) } else { as_roff(command) }
}

fn as_text(mut command: clap::Command) -> Result<Status> {
    let mut page = command.render_long_help().to_string();
    for own in command.get_subcommands_mut() {
        let heading = format!("primality {}", own.get_name());
        page += &format!("\n\n{heading}\n{}\n\n{}", "=".repeat(heading.len()), own.render_long_help());
    }
    print((page + "\nTo read this page in a pager, run `primality man | man -l -`.\n").as_bytes())
}

fn as_roff(command: clap::Command) -> Result<Status> {
    let whole = Man::new(command.clone());
    let mut page = Vec::new();
    for render in [Man::render_title, Man::render_name_section, Man::render_synopsis_section] {
        render(&whole, &mut page)?;
    }
    writeln!(page, ".SH DESCRIPTION")?;
    write_verbatim(command.get_after_help(), &mut page)?;
    for own in command.get_subcommands() {
        let part = Man::new(own.clone());
        let mut sections = Vec::new();
        for render in [Man::render_synopsis_section, Man::render_description_section, Man::render_options_section] {
            render(&part, &mut sections)?;
        }
        writeln!(page, ".SH {}", own.get_name().to_uppercase())?;
        page.extend(String::from_utf8(sections)?.replace(".SH ", ".SS ").bytes());
        write_verbatim(own.get_after_long_help().or(own.get_after_help()), &mut page)?;
    }
    print(&page)
}

fn write_verbatim(text: Option<&clap::builder::StyledStr>, page: &mut Vec<u8>) -> std::io::Result<()> {
    let escape = |text: String| text.replace('-', "\\-").replace('^', "\\(ha").replace('~', "\\(ti");
    text.map_or(Ok(()), |text| writeln!(page, ".PP\n.nf\n{}\n.fi", escape(text.to_string())))
}
