use clap_complete::Shell;

use super::console::print;
use crate::{Error, Result};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  graphseed completions bash > ~/.local/share/bash-completion/completions/graphseed"
)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut cli: clap::Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut cli, "graphseed", &mut script);
        print(script)
    }
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  graphseed man > ~/.local/share/man/man1/graphseed.1")]
pub struct Man {}

impl Man {
    pub fn run(self, cli: clap::Command) -> Result<()> {
        print(page(cli).map_err(|error| Error::io("the man page", error))?)
    }
}

/// One page, with a section for each subcommand.
fn page(cli: clap::Command) -> std::io::Result<String> {
    let mut cli = cli.disable_help_subcommand(true);
    cli.build();
    let (man, mut page) = (clap_mangen::Man::new(cli.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned();
    for command in cli.get_subcommands() {
        let (man, mut section) = (clap_mangen::Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        page += &format!(".SH \"GRAPHSEED {}\"\n", command.get_name().to_uppercase());
        page += &String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS ");
        let examples = command
            .get_after_help()
            .map(ToString::to_string)
            .unwrap_or_default();
        let examples: Vec<&str> = examples.lines().skip(1).map(str::trim).collect();
        page += &format!(
            ".SS EXAMPLES\n.nf\n{}\n.fi\n",
            examples.join("\n").replace('-', "\\-")
        );
    }
    Ok(
        page + ".SH \"EXIT STATUS\"\n0 on success or a closed pipe, 2 for a usage error, and 1 for any other error.\n"
    )
}
