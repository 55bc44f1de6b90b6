//! The flags that choose a fragment.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::kernel::{Field, Value};
use crate::oracle::{Fragment, Operation};

#[derive(clap::Args)]
#[command(next_help_heading = "Fragment")]
pub(super) struct FragmentArgs {
    /// No dup: every history is one packet
    #[arg(long)]
    no_dup: bool,
    /// No loops
    #[arg(long, alias = "no-star")]
    star_free: bool,
    /// No probabilistic choice
    #[arg(long, alias = "no-choice")]
    deterministic: bool,
    /// One packet at a time: & and * only in predicates, if and while
    #[arg(long, alias = "single-packet")]
    guarded: bool,
    /// No exact limits: every eval has an n
    #[arg(long, conflicts_with = "limits_only")]
    approximants_only: bool,
    /// No approximants: no eval has an n
    #[arg(long)]
    limits_only: bool,
    /// No eval has a max_len
    #[arg(long)]
    no_max_len: bool,
    /// Also compare programs with a dup under a star, as a NetKAT verifier does
    #[arg(long, conflicts_with_all = ["no_dup", "star_free", "approximants_only"])]
    histories: bool,
    /// Use these field names [default: f,g]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = |s: &str| Field::new(s.trim()))]
    fields: Vec<Field>,
    /// Use only 0 and these values [default: naturals, names and IPv4 addresses]
    #[arg(long, value_name = "V,W", value_delimiter = ',', value_parser = |s: &str| s.trim().parse::<Value>())]
    values: Vec<Value>,
    /// Send only these requests
    #[arg(long, value_name = "OP,OP", value_delimiter = ',', value_parser = operation())]
    ops: Vec<Operation>,
}

fn operation() -> impl TypedValueParser<Value = Operation> {
    PossibleValuesParser::new(Operation::ALL.map(Operation::name))
        .map(|name| Operation::ALL.into_iter().find(|op| op.name() == name).expect("a listed name"))
}

impl FragmentArgs {
    pub fn fragment(&self) -> Fragment {
        let all = Fragment::default();
        let asked = |op: &Operation| self.ops.is_empty() || self.ops.contains(op);
        Fragment {
            dup: !self.no_dup,
            star: !self.star_free,
            choice: !self.deterministic,
            guarded: self.guarded,
            limits: !self.approximants_only,
            approximants: !self.limits_only,
            max_len: !self.no_max_len,
            histories: self.histories,
            fields: if self.fields.is_empty() { all.fields } else { self.fields.clone() },
            values: (!self.values.is_empty()).then(|| self.values.clone()),
            operations: all.operations.into_iter().filter(asked).collect(),
        }
    }

    /// The arguments that give these flags again.
    pub fn words(&self) -> Vec<String> {
        let switches = [
            ("--no-dup", self.no_dup),
            ("--star-free", self.star_free),
            ("--deterministic", self.deterministic),
            ("--guarded", self.guarded),
            ("--approximants-only", self.approximants_only),
            ("--limits-only", self.limits_only),
            ("--no-max-len", self.no_max_len),
            ("--histories", self.histories),
        ];
        let lists: [(_, Vec<String>); 3] = [
            ("--fields", self.fields.iter().map(Field::to_string).collect()),
            ("--values", self.values.iter().map(Value::to_string).collect()),
            ("--ops", self.ops.iter().map(|op| op.name().into()).collect()),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        let switches = switches.into_iter().filter(|(_, on)| *on).map(|(flag, _)| flag.into());
        switches.chain(lists.flat_map(|(flag, items)| [flag.into(), items.join(",")])).collect()
    }
}
