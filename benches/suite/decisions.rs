//! The symbolic engine, as whole processes: many fields, many coins, and histories of every length.

use std::collections::VecDeque;
use std::process::{Command, Stdio};

use criterion::Criterion;
use tempfile::TempDir;

/// Runs `pnk`, and requires the first word of its answer.
fn pnk(args: &[&str], answer: &str) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_pnk")).args(args).stderr(Stdio::inherit()).output();
    let output = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(output.starts_with(answer), "{args:?}: {output}");
}

fn joined(items: impl IntoIterator<Item = String>, between: &str) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(between))
}

/// Programs in files, since they are too long for a command line.
struct Files(TempDir);

impl Files {
    fn write(&self, name: &str, text: &str) -> String {
        let path = self.0.path().join(name);
        std::fs::write(&path, text).unwrap();
        path.to_str().unwrap().into()
    }

    fn compare(&self, c: &mut Criterion, name: &str, [left, right]: [&str; 2], answer: &str) {
        let (left, right) = (self.write("left.pnk", left), self.write("right.pnk", right));
        c.bench_function(&format!("decide/{name}"), |b| {
            b.iter(|| pnk(&["compare", &left, &right], answer))
        });
    }

    fn expect(&self, c: &mut Criterion, name: &str, program: &str, query: &str) {
        let program = self.write("program.pnk", program);
        c.bench_function(&format!("decide/{name}"), |b| {
            b.iter(|| pnk(&["expect", &program, "-q", query], "E["))
        });
    }
}

/// A fixed sequence of numbers, each below the bound that is asked for.
fn draws() -> impl FnMut(usize) -> usize {
    let mut state = 2017u64;
    move |bound| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    }
}

fn data_centres(c: &mut Criterion) {
    for p in [10, 24] {
        let args =
            ["expect", "benches/models/fat_tree.pnk", "--only-limit", "--const", &format!("p={p}")];
        c.bench_function(&format!("decide/fat tree, p = {p}"), |b| b.iter(|| pnk(&args, "E[")));
    }
    let [routed, teleport] =
        ["routed", "teleport"].map(|name| format!("import \"benches/models/f10.pnk\" {name}"));
    for p in [4, 8, 16] {
        let table = || {
            // A packet is lost only if the way down and each detour from one core switch fail.
            for (scheme, survives) in [("f0", 0), ("f3", p / 2), ("f35", p - 1)] {
                for (failures, k) in ["0", "1", "2", "3", "4", "any"].into_iter().enumerate() {
                    let answer = if k != "any" && failures <= survives { "equal" } else { "below" };
                    let settings = [format!("p={p}"), format!("k={k}"), format!("scheme={scheme}")];
                    let settings = settings.iter().flat_map(|setting| ["--const", setting]);
                    pnk(
                        &Vec::from_iter(
                            ["compare", &routed, &teleport].into_iter().chain(settings),
                        ),
                        answer,
                    );
                }
            }
        };
        c.bench_function(&format!("decide/F10 table, p = {p}"), |b| b.iter(table));
    }
}

fn bits(c: &mut Criterion, files: &Files) {
    let each = |form: &dyn Fn(usize) -> String| joined((0..150).map(form), "; ");
    let flip = each(&|i| format!("(x{i}=0; x{i}<-1 & x{i}=1; x{i}<-0)"));
    let binary = each(&|i| format!("(x{i}=0 & x{i}=1)"));
    files.compare(c, "150 flips twice", [&format!("{flip}; {flip}"), &binary], "equal");
    let add = (0..150)
        .rev()
        .fold("drop".into(), |carry, i| format!("(x{i}=0; x{i}<-1 & x{i}=1; x{i}<-0; {carry})"));
    let [zero, full, fill] = ["=0", "=1", "<-1"].map(|form| each(&|i| format!("x{i}{form}")));
    files.compare(
        c,
        "150-bit counter",
        [&format!("{zero}; {add}*; {full}"), &format!("{zero}; {fill}")],
        "equal",
    );
}

/// The links of a ring with a chord for every second switch, and shortest-path rules for the
/// even and for the odd destinations.
fn network(switches: usize) -> (String, [String; 2]) {
    let (mut draw, mut ports) = (draws(), vec![Vec::new(); switches]);
    let chords: Vec<_> =
        (0..switches / 2).map(|i| (2 * i, (2 * i + 2 + draw(20)) % switches)).collect();
    for (a, b) in (0..switches).map(|a| (a, (a + 1) % switches)).chain(chords) {
        ports[a].push(b);
        ports[b].push(a);
    }
    let port = |from: usize, to: usize| ports[from].iter().position(|next| *next == to).unwrap();
    let mut rules = [Vec::new(), Vec::new()];
    for dst in 0..switches {
        let (mut seen, mut queue) = (vec![false; switches], VecDeque::from([dst]));
        seen[dst] = true;
        while let Some(near) = queue.pop_front() {
            for &far in ports[near].iter().filter(|far| !std::mem::replace(&mut seen[**far], true))
            {
                rules[dst % 2].push(format!("sw={far}; dst={dst}; pt<-{}", port(far, near)));
                queue.push_back(far);
            }
        }
    }
    let link = |from: usize| {
        ports[from]
            .iter()
            .enumerate()
            .map(move |(x, &to)| format!("sw={from}; pt={x}; sw<-{to}; pt<-{}", port(to, from)))
    };
    (joined((0..switches).flat_map(link), " & "), rules.map(|rules| joined(rules, " & ")))
}

fn tables(c: &mut Criterion, files: &Files) {
    for switches in [200, 632] {
        let (t, [even, odd]) = network(switches);
        let (names, far) =
            (format!("let t = {t}\nlet p1 = {even}\nlet p2 = {odd}\n"), switches / 2);
        let net = "((p1 & p2); t; dup)*";
        let reaches = format!("{names} sw=0; {net}; sw={far}");
        files.compare(
            c,
            &format!("reachability, {switches} switches"),
            [&reaches, "drop"],
            "above",
        );
        let strays = format!("{names} sw=0; dst=1; {net}; sw={far}");
        files.compare(
            c,
            &format!("unreachability, {switches} switches"),
            [&strays, "drop"],
            "equal",
        );
        let slices = [format!("{names} {net}"), format!("{names} (p1; t; dup)* & (p2; t; dup)*")];
        files.compare(
            c,
            &format!("slicing, {switches} switches"),
            [&slices[0], &slices[1]],
            "equal",
        );
    }
}

fn coins(c: &mut Criterion, files: &Files) {
    let coin = |i: usize, chance: usize| format!("(x{i}<-1 +[{chance}/1000] x{i}<-0)");
    files.expect(
        c,
        "200 coins",
        &joined((0..200).map(|i| coin(i, 1 + i)), "; "),
        "count(x17=1; x190=0)",
    );
    // Each variable has up to three parents among the eight before it, and every seventh is observed.
    let mut draw = draws();
    let variable = |i: usize| {
        let parents: Vec<_> = (0..3).filter_map(|_| i.checked_sub(1 + draw(8))).collect();
        let mut rows: Vec<_> = (0..1 << parents.len()).map(|_| coin(i, 1 + draw(998))).collect();
        for parent in parents {
            rows = rows
                .chunks(2)
                .map(|two| format!("(if x{parent}=1 then {} else {})", two[0], two[1]))
                .collect();
        }
        rows.remove(0)
    };
    let evidence = joined((0..10).map(|i| format!("x{}=1", 7 * i + 6)), "; ");
    files.expect(
        c,
        "Bayesian network",
        &joined((0..70).map(variable), "; "),
        &format!("exists({evidence})"),
    );
}

pub fn decisions(c: &mut Criterion) {
    let files = Files(TempDir::new().unwrap());
    data_centres(c);
    bits(c, &files);
    tables(c, &files);
    coins(c, &files);
}
