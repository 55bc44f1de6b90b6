//! `-e TEXT`, for the commands whose operands are each a file or a text.

use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches};

use super::Context;
use crate::Source;
use crate::kernel::Result;

const FLAG: &str = "expr";

/// The operands that stand directly after `-e`. The flag takes no value itself, so operands keep
/// their order whether or not they have it. This must be the first field of a command's arguments,
/// since each later one takes its value away.
#[derive(Default)]
pub(super) struct Texts(Vec<String>);

impl Texts {
    /// `operand` itself if it has `-e`, and otherwise the file that it names, if there is one.
    pub fn source(&self, label: &str, operand: &str, context: &Context) -> Result<Source> {
        match self.0.iter().any(|text| text == operand) {
            true => Ok(Source::new(format!("<{label}>"), operand)),
            false => context.file_or_text(label, operand),
        }
    }
}

impl clap::Args for Texts {
    fn augment_args(command: Command) -> Command {
        // An empty value for each occurrence makes clap note where it stands.
        let flag = Arg::new(FLAG).short('e').long(FLAG).action(ArgAction::Append).num_args(0);
        let help = "Take the next operand as text, even if a file has that name";
        command.arg(flag.default_missing_value("").help(help))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Texts {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let after: Vec<_> = matches.indices_of(FLAG).into_iter().flatten().map(|i| i + 1).collect();
        let placed = matches.ids().filter_map(|id| {
            let values = matches.try_get_many::<String>(id.as_str()).ok()??;
            Some(matches.indices_of(id.as_str())?.zip(values))
        });
        let texts = placed.flatten().filter(|(index, _)| after.contains(index));
        Ok(Self(texts.map(|(_, text)| text.clone()).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|texts| *self = texts)
    }
}
