//! A program of one packet as a Markov chain in the language of PRISM, which Storm reads too.
//!
//! The model follows the program and not its states, so it is no larger than the program: a
//! variable for each field, and one for the place in the program's flow chart.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use crate::Limits;
use crate::engine::symbols::{Interner, intern};
use crate::flow::{Chart, DROPPED, Label, OUTPUT, Step};
use crate::kernel::{Budget, Error, Field, HistorySet, Kind, Packet, Prob, Program, Result, Value};
use crate::limits::recurse;
use crate::tree::mentions;

/// The words that PRISM or Storm does not take as names, and those that the model uses.
const RESERVED: &str = "A C E F G I P R S T U W X LRA Pmax Pmin Rmax Rmin bool ceil clock const ctmc \
    ctmdp deadlock double dtmc endinit endinvariant endmodule endobservables endplayer endrewards \
    endsystem false filter floor formula func global init int invariant label log ma max mdp min mod \
    module nondeterministic observable observables of player pomdp popta pow prob probabilistic pta \
    rate rewards round smg stochastic system true pc program";

/// A DTMC for `program` on the packet `input`. `P=? [F "output"]` is the probability of an output,
/// and `P=? [F "output" & f=1]` that of an output with `f=1`. It is an input error if the program can
/// output two copies of some packet.
///
/// ```
/// use probnetkat::{Limits, Packet, export, parse};
///
/// let model = export::prism(&parse("f<-1 +[1/3] drop")?, &Packet::default(), &Limits::default())?;
/// assert!(model.contains("[] pc=2 -> 1/3:(f'=1)&(pc'=0) + 2/3:(pc'=1);"));
/// # Ok::<(), probnetkat::Error>(())
/// ```
pub fn prism(program: &Program, input: &Packet, limits: &Limits) -> Result<String> {
    let budget = &limits.budget();
    let chart = &Chart::of(program, limits, budget)?;
    let mut values = mentions([program]);
    input.iter().for_each(|(field, _)| _ = values.entry(field.clone()).or_default());
    values.iter_mut().for_each(|(field, values)| _ = values.insert(input.get(field).clone()));
    let (names, places) = (Spelling::new(&values), [OUTPUT, DROPPED].into_iter().collect());
    let mut model = Model { chart, names, places, commands: String::new(), limits, budget };
    let start = model.place(chart.start);
    let mut next = 2;
    while let Some(&label) = model.places.get_index(next) {
        model.commands_at(next, label)?;
        next += 1;
    }
    Ok(model.text(&values, input, start))
}

/// The one packet of `input`, which is all that [`prism`] can start from.
pub fn start(input: &HistorySet) -> Result<&Packet> {
    let only = input.iter().next().filter(|history| input.len() == 1 && history.len() == 1);
    only.map(|history| history.head()).ok_or_else(|| {
        Error::input("the input of a PRISM model is one packet, such as `sw=1,dst=h3`")
    })
}

/// What stands in the model for each field and value.
struct Spelling {
    fields: BTreeMap<Field, String>,
    /// The name and the number of each value that does not stand for itself.
    codes: BTreeMap<Value, (String, u64)>,
}

impl Spelling {
    fn new(values: &BTreeMap<Field, BTreeSet<Value>>) -> Self {
        /// Larger numbers get a code, since PRISM's variables are small.
        const LARGEST: u64 = 1 << 20;
        let mut taken: BTreeSet<_> = RESERVED.split_whitespace().map(String::from).collect();
        let mut fresh = |wanted: String| {
            let start =
                if wanted.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "v" };
            let plain =
                start.to_owned() + &wanted.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let numbered = (taken.len()..).map(|n| format!("{plain}_{n}"));
            let mut names = [plain.clone(), format!("{plain}_")].into_iter().chain(numbered);
            let name = names.find(|name| !taken.contains(name)).unwrap_or_default();
            taken.insert(name.clone());
            name
        };
        let fields = values.keys().map(|f| (f.clone(), fresh(f.to_string()))).collect();
        let all: BTreeSet<_> = values.values().flatten().collect();
        let own =
            |value: &Value| if let Value::Nat(n @ ..=LARGEST) = value { Some(*n) } else { None };
        let first = all.iter().filter_map(|value| own(value)).max().unwrap_or(0) + 1;
        let coded = all.into_iter().filter(|value| own(value).is_none()).zip(first..);
        let codes = coded.map(|(value, code)| (value.clone(), (fresh(value.to_string()), code)));
        Self { fields, codes: codes.collect() }
    }

    fn value(&self, value: &Value) -> String {
        self.codes.get(value).map_or_else(|| value.to_string(), |(name, _)| name.clone())
    }

    fn code(&self, value: &Value) -> u64 {
        match (self.codes.get(value), value) {
            (Some((_, code)), _) | (None, Value::Nat(code)) => *code,
            _ => 0,
        }
    }

    /// The predicate `t`, in brackets unless it is a constant or a single test.
    fn predicate(&self, t: &Program) -> String {
        let parts =
            || recurse(|| t.kind().children().map(|u| self.predicate(u)).collect::<Vec<_>>());
        match t.kind() {
            Kind::Test(field, value) => format!("{}={}", self.fields[field], self.value(value)),
            Kind::Not(u) => match u.kind() {
                Kind::Test(field, value) => {
                    format!("{}!={}", self.fields[field], self.value(value))
                }
                // Storm's `!` binds tighter than `=` and PRISM's looser, so a test never follows it.
                Kind::Not(same) => recurse(|| self.predicate(same)),
                _ => format!("(!{})", parts().concat()),
            },
            Kind::Par(_) => format!("({})", parts().join(" | ")),
            Kind::Seq(_) => format!("({})", parts().join(" & ")),
            kind => (*kind == Kind::Skip).to_string(),
        }
    }
}

struct Model<'a> {
    chart: &'a Chart,
    names: Spelling,
    /// The steps at which the chain stops, by their value of `pc`.
    places: Interner<Label>,
    commands: String,
    limits: &'a Limits,
    budget: &'a Budget,
}

impl Model<'_> {
    fn place(&mut self, label: Label) -> u32 {
        intern(&mut self.places, label)
    }

    /// The assignments from `label` on, and the jump to the step after them.
    fn update(&mut self, mut label: Label) -> String {
        const MOST: usize = 256;
        let mut assigned = BTreeMap::new();
        for _ in 0..MOST {
            let Step::Set(field, value, next) = &self.chart.steps[label] else { break };
            assigned.insert(field, value);
            label = *next;
        }
        let set = |(f, v): (&Field, &Value)| {
            format!("({}'={})&", self.names.fields[f], self.names.value(v))
        };
        let assignments: String = assigned.into_iter().map(set).collect();
        format!("{assignments}(pc'={})", self.place(label))
    }

    fn command(&mut self, pc: usize, guard: Option<&Program>, updates: &str) -> Result<()> {
        guard.map_or(Ok(()), |t| self.limits.admit(t))?;
        let guard = guard.map_or(String::new(), |t| format!(" & {}", self.names.predicate(t)));
        self.budget.spend(guard.len() + updates.len())?;
        writeln!(self.commands, "  [] pc={pc}{guard} -> {updates};")
            .map_err(|e| Error::input(e.to_string()))
    }

    fn commands_at(&mut self, pc: usize, label: Label) -> Result<()> {
        let updates = match &self.chart.steps[label] {
            Step::End | Step::Set(..) => self.update(label),
            Step::Dup(next) => self.update(*next),
            Step::Coin(branches) => {
                let branch =
                    |(r, next): &(Prob, Label)| format!("{}:{}", weight(r), self.update(*next));
                branches.iter().map(branch).collect::<Vec<_>>().join(" + ")
            }
            Step::Switch(branches) => {
                let guards: Vec<_> = branches.iter().map(|(t, _)| t.clone()).collect();
                for (t, next) in branches {
                    let updates = self.update(*next);
                    self.command(pc, Some(t), &updates)?;
                }
                let covers =
                    matches!(&guards[..], [t, u] if matches!(u.kind(), Kind::Not(v) if v == t));
                let none = Program::par(guards).negate()?;
                return if covers { Ok(()) } else { self.command(pc, Some(&none), "(pc'=1)") };
            }
        };
        self.command(pc, None, &updates)
    }

    fn text(
        &self,
        values: &BTreeMap<Field, BTreeSet<Value>>,
        input: &Packet,
        start: u32,
    ) -> String {
        let Self { names, places, commands, .. } = self;
        let remark = |name: &str, real: String| match name == real {
            true => String::new(),
            false => format!(" // {}", real.escape_default()),
        };
        let constant = |(value, (name, code)): (&Value, &(String, u64))| {
            format!("const int {name} = {code};{}\n", remark(name, value.to_string()))
        };
        let variable = |(field, values): (&Field, &BTreeSet<Value>)| {
            let (name, first) = (&names.fields[field], names.value(input.get(field)));
            let last = values.iter().map(|value| names.code(value)).max().unwrap_or(0).max(1);
            format!("  {name} : [0..{last}] init {first};{}\n", remark(name, field.to_string()))
        };
        let is_dup =
            |(_, label): &(usize, &Label)| matches!(self.chart.steps[**label], Step::Dup(_));
        let dups = places.iter().enumerate().filter(is_dup);
        let dups: String = dups.map(|(pc, _)| format!("  pc={pc} : 1;\n")).collect();
        let constants: String = names.codes.iter().map(constant).collect();
        let variables: String = values.iter().map(variable).collect();
        let (last, gap) = (places.len() - 1, if constants.is_empty() { "" } else { "\n" });
        let rewards = match dups.is_empty() {
            true => String::new(),
            false => format!("\n\nrewards \"dups\"\n{dups}endrewards"),
        };
        format!(
            "dtmc\n\n{constants}{gap}module program\n  pc : [0..{last}] init {start};\n{variables}\n\
             {commands}  [] pc<=1 -> true;\nendmodule\n\n\
             label \"output\" = pc=0;\nlabel \"dropped\" = pc=1;\nlabel \"done\" = pc<=1;{rewards}"
        )
    }
}

/// PRISM's whole numbers have 32 bits, so a longer one is written with a point.
fn weight(r: &Prob) -> String {
    match r.denom().bits() {
        ..31 => r.to_string(),
        _ => format!("{}.0/{}.0", r.numer(), r.denom()),
    }
}
