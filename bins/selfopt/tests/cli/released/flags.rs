//! Commands, options, their hidden spellings, choices and defaults.

use std::collections::BTreeSet;

use clap::{Arg, Command};

fn spellings(argument: &Arg) -> Vec<String> {
    let long = argument.get_long().into_iter().chain(argument.get_all_aliases().unwrap_or_default());
    let short = argument.get_short().into_iter().chain(argument.get_all_short_aliases().unwrap_or_default());
    let position = argument.get_index().map(|index| format!("<{index}>"));
    long.map(|name| format!("--{name}")).chain(short.map(|letter| format!("-{letter}"))).chain(position).collect()
}

fn describe(command: &Command, name: &str, lines: &mut BTreeSet<String>) {
    // One line, so that a newly required argument changes it.
    let required: Vec<String> =
        command.get_arguments().filter(|each| each.is_required_set()).map(|each| spellings(each).remove(0)).collect();
    lines.insert(format!("{name} requires [{}]", required.join(", ")));
    for argument in command.get_arguments() {
        let mut facts = vec![if argument.get_action().takes_values() { "takes a value" } else { "is a flag" }.into()];
        if argument.get_action().takes_values() {
            facts.extend(argument.get_possible_values().iter().map(|value| format!("may be {}", value.get_name())));
            facts.extend(argument.get_default_values().iter().map(|value| format!("defaults to {}", value.display())));
            facts.extend(argument.get_value_delimiter().map(|delimiter| format!("splits at {delimiter}")));
            facts.extend(matches!(argument.get_action(), clap::ArgAction::Append).then(|| "repeats".into()));
        }
        for spelling in spellings(argument) {
            lines.extend(facts.iter().map(|fact| format!("{name} {spelling} {fact}")));
        }
    }
    for inner in command.get_subcommands().filter(|inner| inner.get_name() != "help") {
        lines.extend(inner.get_all_aliases().map(|alias| format!("{name} {alias} is {}", inner.get_name())));
        describe(inner, &format!("{name} {}", inner.get_name()), lines);
    }
}

#[test]
fn every_released_flag_is_kept() {
    let (mut command, mut lines) = (selfopt_cli::command(), BTreeSet::new());
    command.build();
    describe(&command, "selfopt", &mut lines);
    super::assert_kept("flags.txt", &lines);
}
