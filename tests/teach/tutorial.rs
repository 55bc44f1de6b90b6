//! Each exercise accepts right answers however they are written, and refuses plausible wrong ones.

use crate::Folder;

fn assert_marked(folder: &Folder, lesson: &str, answer: &str, verdict: Result<(), &str>) {
    let ran = folder.pnk(&["tutorial", lesson, "--check", answer]);
    let (status, start, witness) =
        verdict.map_or_else(|w| (1, "not yet: ", w), |()| (0, "right: ", ""));
    let out = ran.out.replace('\n', " ");
    assert!(
        ran.status == status && out.starts_with(start) && out.contains(witness),
        "{answer}: {ran:?}"
    );
}

/// The lesson's own solution and each of `right` pass; each of `wrong` fails with its witness.
fn exercise(lesson: &str, right: &[&str], wrong: &[(&str, &str)]) {
    let folder = Folder::new();
    folder.write("solution.pnk", &folder.pnk(&["tutorial", lesson, "--solution"]).out);
    for answer in right.iter().chain(&["solution.pnk"]) {
        assert_marked(&folder, lesson, answer, Ok(()));
    }
    for (answer, witness) in wrong {
        assert_marked(&folder, lesson, answer, Err(witness));
    }
}

#[test]
fn coins() {
    exercise(
        "1",
        &["choose { 0.81: pt<-1 & pt<-2, 0.09: pt<-1, 0.09: pt<-2, 0.01: drop }; sw=1"],
        &[
            ("sw=1; ((pt<-1 & pt<-2) +[9/10] drop)", "9/10, and should with probability 99/100"),
            ("sw=1; ((pt<-1 +[1/10] drop) & (pt<-2 +[1/10] drop))", "and should"),
            ("(pt<-1 +[9/10] drop) & (pt<-2 +[9/10] drop)", "should with probability 0"),
            ("sw<-1; ((pt<-1 +[9/10] drop) & (pt<-2 +[9/10] drop))", "should with probability 0"),
        ],
    );
}

#[test]
fn histories() {
    exercise(
        "histories",
        &["dup; sw=1; (sw<-3; dup +[2/3] sw<-2; dup); sw<-4; (sw=1; dup)*"],
        &[
            (
                "sw=1; (sw<-2 +[1/3] sw<-3); dup; sw<-4",
                "{[sw=4]::[sw=2]::[sw=1]} with probability 0",
            ),
            ("sw=1; dup; (sw<-2 +[1/3] sw<-3); dup; sw<-4; dup", "with probability 0"),
            ("sw=1; dup; (sw<-2 + sw<-3); dup; sw<-4", "1/2, and should with probability 2/3"),
            // This differs only on long histories.
            ("sw=1; dup; (sw<-2 +[1/3] sw<-3); dup; sw<-4; (dup; dup; dup)*", "up to length 6"),
        ],
    );
}

#[test]
fn order() {
    exercise(
        "3",
        &["2/3: {[f=1], [f=2]}, 1/3: {[f=3]}", "(f<-1 + drop) & (f<-2 + drop); dup*"],
        &[
            ("f<-1 & f<-2", "by this coupling"),
            ("f<-1 + f<-2", "by this coupling"),
            ("f<-1", "B{[f=2]}, and ν only 0"),
            ("(f<-1 & f<-2) +[0.49] drop", "only 49/100"),
        ],
    );
}

#[test]
fn fixpoints() {
    let twice = "let twice = coin; (c=1; a<-1 & c=2; a<-2); coin";
    exercise(
        "4",
        &[&format!(
            "{twice}  while r=0 do (twice; (a=1; c=2; r<-2 & a=2; c=1; r<-1 & a=1; c=1 & a=2; c=2))"
        )],
        &[
            ("coin; (c=1; r<-1 & c=2; r<-2)", "probability 1/3, not 1/2"),
            (&format!("{twice}  twice; (a=1; c=2; r<-2 & a=2; c=1; r<-1)"), "probability 2/9"),
            (&format!("{twice}  while r=0 do (twice; (a=1; c=2; r<-2 & a=2; c=1; r<-1))"), "2/9"),
            ("r<-1 + r<-2", "take all randomness from `coin`"),
            ("(r<-1 & r<-2) + drop", "not always exactly one packet"),
        ],
    );
}

#[test]
fn cantor_scott() {
    exercise(
        "5",
        &["(f<-1 & (f<-2 + drop)) + (f<-2 +[5/6] f<-3)"],
        &[
            ("(f<-1 + drop) & (f<-2 +[2/3] drop)", "1/3 to B{[f=1], [f=2]}, and should give 1/4"),
            ("choose { 1/4: f<-1 & f<-2, 1/2: f<-1, 1/4: f<-2 }", "3/4 to B{[f=1]}"),
        ],
    );
}

#[test]
fn continuous() {
    exercise(
        "6",
        &["f<-1; (dup; (f<-1 + (f=1; f<-2 & f=2; f<-1)))*"],
        &[
            ("f<-1; (dup; (f<-1 + f<-2))*", "up to length 3"),
            ("(dup; (if f=2 then f<-1 else (f<-1 + f<-2)))*", "up to length 1"),
            ("f<-1; (dup; (f<-1 + f=1; f<-2))*", "up to length 3"),
            ("f<-1; (dup; (if f=2 then f<-1 else (f<-1 + f<-2)))^(5)", "up to length 7"),
        ],
    );
}

#[test]
fn certificates() {
    const LOOP: &str = "examples/tutorial/retry.pnk";
    const PLAIN: &str = "f!=0 & f=0; (drop +[1/3] f<-1)";
    let folder = Folder::new();
    folder.pnk(&["tutorial", "--examples"]);
    let solution = shlex::split(&folder.pnk(&["tutorial", "7", "--solution"]).out).unwrap();
    folder.pnk(&solution[1..].iter().map(String::as_str).collect::<Vec<_>>());
    assert_marked(&folder, "7", "answer.cert", Ok(()));
    folder.write("forged.cert", &folder.read("answer.cert").replace("2/3", "3/4"));
    assert_ne!(folder.pnk(&["tutorial", "7", "--check", "forged.cert"]).status, 0);

    for (command, verdict) in [
        (&["compare", PLAIN, LOOP][..], Ok(())),
        (&["compare", LOOP, "f<-1 +[2/3] drop"], Err("the programs differ")),
        (&["compare", LOOP, PLAIN, "--per-packet"], Err("only for single packets")),
        (&["compare", LOOP, LOOP], Err("the other none")),
        (&["compare", PLAIN, PLAIN], Err("must have a loop")),
        (&["compare", "skip*", "skip"], Err("another loop")),
        (&["eval", LOOP], Err("use `pnk compare`")),
    ] {
        folder.pnk(&[command, &["--certify", "answer.cert"]].concat());
        assert_marked(&folder, "7", "answer.cert", verdict);
    }
    let differing = folder.pnk(&["compare", LOOP, "drop", "--certify", "answer.cert"]);
    assert!(differing.out.starts_with("above"));
    let forged =
        folder.read("answer.cert").replace(r#""relation":"above""#, r#""relation":"equal""#);
    folder.write("forged.cert", &forged);
    assert_marked(&folder, "7", "forged.cert", Err("the kernel rejects"));
}

#[test]
fn network() {
    exercise(
        "8",
        &[
            "sw=1; (dst=h1; pt<-1 & dst!=h1; pt<-4) & sw=4; dst=h2; pt<-3 & sw!=1; !(sw=4; dst=h2); p",
        ],
        &[
            ("p", "from h1 to h2, a packet is delivered with probability 0"),
            ("if sw=1; dst!=h1 then pt<-4 else p", "path length is 6, and 4 is enough"),
            ("broken<-0; p", "may change only `pt`"),
            ("dst=h1; sw<-1; pt<-1 & dst=h2; sw<-2; pt<-2", "may change only `pt`"),
            ("pt<-1 & pt<-2 & pt<-3 & pt<-4", "go round a cycle"),
            (
                "if sw=1; dst=h1 & sw=2; dst=h2 & sw=3; dst=h3 & sw=4; dst=h4 then p \
                 else (sw=1; pt<-4 & sw=4; pt<-3 & sw=3; pt<-2 & sw=2; pt<-1)",
                "from h2 to h3, the expected path length is 4, and 2 is enough",
            ),
        ],
    );
}

#[test]
fn proofs() {
    let claim = "(t: pred) (p: prog): (while t do p) <= (while t do (p +[1/10] skip))";
    exercise(
        "9",
        &[],
        &[
            (&format!("theorem idle {claim} by sorry"), "this is assumed"),
            (&format!("theorem a {claim} by sorry theorem b: skip == skip"), "not proved"),
            (&format!("theorem idle (h: skip == drop) {claim}"), "no theorem of your answer"),
            ("theorem idle (t: pred) (p: prog): p <= p", "no theorem of your answer"),
        ],
    );
}

#[test]
fn a_wrong_answer_is_shown_what_it_gave() {
    for (lesson, answer, gave) in [
        ("1", "sw=1; (pt<-1 +[1/4] drop)", "3/4  {}\n  1/4  {[pt=1, sw=1]}"),
        ("2", "sw=1; dup; sw<-4", "1  {[sw=4]::[sw=1]}"),
        ("3", "f<-1 +[1/3] drop", "2/3  {}\n  1/3  {[f=1]}"),
        ("4", "coin", "1/3  {[c=1]}\n  2/3  {[c=2]}"),
        ("5", "f<-2", "1  {[f=2]}"),
        ("6", "f<-1; dup*", "1  {[f=1], [f=1]::[f=1]}"),
        ("8", "p", "1  {}"),
    ] {
        let out = Folder::new().pnk(&["tutorial", lesson, "--check", answer]).out;
        assert!(out.ends_with(&format!("your answer gives\n  {gave}\n")), "{out}");
    }
}

#[test]
fn the_lessons_and_their_files_come_with_the_binary() {
    let folder = Folder::new();
    let written = folder.pnk(&["tutorial", "--examples"]).out;
    for lesson in 1..=9 {
        let text = folder.pnk(&["tutorial", &lesson.to_string()]).out;
        assert!(text.contains(&format!("    $ pnk tutorial {lesson} --check")), "{text}");
        assert!(!text.contains("```") && !text.contains("]("), "{text}");
        for path in text.split([' ', '`', '\n']).filter(|word| word.starts_with("examples/")) {
            assert!(written.contains(path) && !folder.read(path).is_empty(), "{path}");
        }
    }
    folder.write("examples/cantor.pnk", "mine");
    assert!(folder.pnk(&["tutorial", "--examples"]).err.contains("kept examples/cantor.pnk"));
    assert_eq!(folder.read("examples/cantor.pnk"), "mine");
}

#[test]
fn bad_input_is_not_a_wrong_answer() {
    for args in [&["10"][..], &["--hint"], &["1", "--check", "f<-"], &["7", "--check", "none.cert"]]
    {
        assert_eq!(Folder::new().pnk(&[&["tutorial"], args].concat()).status, 2, "{args:?}");
    }
}
