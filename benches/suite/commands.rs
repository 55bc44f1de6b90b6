//! Whole processes.

use std::process::{Command, Stdio};

use criterion::Criterion;

const PNK: &str = env!("CARGO_BIN_EXE_pnk");

pub fn commands(c: &mut Criterion) {
    let coins: Vec<_> = (0..64).map(|i| format!("(f{i}<-1 + f{i}<-2)")).collect();
    let (coins, abilene) = (coins.join(" & "), "examples/networks/abilene");
    let (topology, demands) = (format!("{abilene}.dot"), format!("{abilene}.dem"));
    let schemes = [
        "net",
        &topology,
        "--demands",
        &demands,
        "--scheme",
        "all",
        "--loss",
        "1/10",
        "-n",
        "13",
        "--json",
    ];
    for (name, args, status) in [
        ("six schemes on Abilene", &schemes[..], 0),
        ("laws", &["laws"], 0),
        ("conform, 10000 cases", &["conform", "--cases", "10000", "--", PNK, "serve"], 0),
        ("refuse 64 coins", &["eval", "-e", &coins], 3),
    ] {
        let mut command = Command::new(PNK);
        command.args(args).stdout(Stdio::null()).stderr(Stdio::null());
        c.bench_function(&format!("command/{name}"), |b| {
            b.iter(|| assert_eq!(command.status().unwrap().code(), Some(status)))
        });
    }
}
