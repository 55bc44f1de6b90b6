//! The REPL on piped input.

use crate::{Folder, Ran};

fn repl(script: &str) -> Ran {
    Folder::new().piped(&["repl"], script)
}

#[test]
fn an_error_keeps_the_definitions_and_sets_the_status() {
    let ran = repl("let p = f<-1\nlet p = f<-2 let q = oops\n:evl p\ndup*\np\n");
    assert_eq!((ran.status, ran.out.as_str()), (2, "1  {[f=1]}\n"));
    for part in
        ["line 2: ", "`oops` is not defined", "mean `:eval`", "line 4: ", "3 entries failed"]
    {
        assert!(ran.err.contains(part), "{part}: {}", ran.err);
    }
    assert_eq!(repl("dup*").status, 3);
    assert!(repl("skip\nskip\ndrop\0").err.contains("line 3: "));
    assert_eq!(repl("(skip").status, 2, "an unfinished entry is not dropped in silence");
    assert_eq!(repl(":compare skip drop\n:q\nnot run").status, 0);
}

#[test]
fn a_piped_file_gives_what_eval_gives() {
    let (folder, text) = (Folder::new(), include_str!("../../examples/ecmp.pnk"));
    let expected = folder.piped(&["eval", "-"], text).out;
    assert_eq!(expected.lines().count(), 16);
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), windows.as_bytes(), &utf16] {
        let ran = folder.piped(&["repl"], bytes);
        assert_eq!((ran.status, &ran.out), (0, &expected), "{}", ran.err);
    }
}

#[test]
fn settings_reach_commands_unless_these_give_their_own() {
    let ran = repl(
        "let p = while f=0 do (f<-1 + skip)\n:set n 1\np\n:eval p; g<-1\n:eval p -n 0\n\
         :expect p --only-limit\n:set n x\n:set input f=\n:set\n:unset\n:set input f=2\np",
    );
    let expected = [
        "1/2  {}\n1/2  {[f=1]}",
        "1/2  {}\n1/2  {[f=1, g=1]}",
        "1  {}",
        "E[nonempty] = 1",
        "n 1",
        "1  {[f=2]}\n",
    ];
    assert_eq!(ran.out, expected.join("\n"));
    assert!(ran.err.contains("2 entries failed, the first on line 7"), "{}", ran.err);
}

#[test]
fn json_and_limits_hold_for_the_session_or_for_one_command() {
    let script = "f<-1 + f<-2\n:eval it --limit outcomes=2\n:defs\n";
    let ran = Folder::new().piped(&["repl", "--json", "--limit", "outcomes=1"], script);
    let dist = r#"{"dist":[{"p":"1/2","set":[[{"f":1}]]},{"p":"1/2","set":[[{"f":2}]]}]}"#;
    assert_eq!((ran.status, ran.out), (3, format!("{dist}\n{{\"it\":\"f<-1 +[1/2] f<-2\"}}\n")));
}

#[test]
fn files_are_loaded_and_saved() {
    let folder = Folder::new();
    folder.write("my lib.pnk", "let z = f<-1 + f<-2  let a = z & z  a; f=1");
    let ran = folder.piped(&["repl", "my lib.pnk"], "main\n:save all.pnk\n:save 'my lib.pnk'");
    assert_eq!(ran.out, "1/4  {}\n3/4  {[f=1]}\n");
    assert!(ran.err.contains("my lib.pnk exists"), "{}", ran.err);
    assert_eq!(folder.pnk(&["eval", "all.pnk"]).out, ran.out);
    assert!(folder.read("all.pnk").contains("& z"), "names stay names");
    let ran = folder.piped(&["repl"], ":l all.pnk\nlet z = drop\n:reload\n:defs z");
    assert_eq!(ran.out, "let z = f<-1 +[1/2] f<-2\n");
    assert_eq!(folder.pnk(&["repl", "missing.pnk"]).status, 2);
}

#[test]
fn help_covers_own_and_borrowed_commands() {
    let ran = repl(":help\n:help expect\n:help :load\n:load\n:serve\n:eval --nope");
    for part in [":reload", ":compare", "crossings(FROM, TO)", "`:load FILE...`"] {
        assert!(ran.out.contains(part), "{part}: {}", ran.out);
    }
    for part in ["write `:load FILE...`", "from a shell", "'--nope'"] {
        assert!(ran.err.contains(part), "{part}: {}", ran.err);
    }
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_an_endless_script() {
    use std::io::Write;
    use std::process::Stdio;
    let folder = Folder::new();
    let mut command = folder.command(&["repl"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let mut input = child.stdin.take().unwrap();
    assert!((0..100_000).any(|_| input.write_all(b"skip\n").is_err()), "it went on reading");
    assert!(child.wait().unwrap().success());
}

#[test]
fn theorems_are_proved_as_they_are_entered_and_can_be_cited() {
    let ran = repl(
        "import \"std/iteration\"\nlet slow(p) = (p + skip)*\n\
         theorem a (p: prog): slow(p) == p* proof\n  show by star_ignores_stutter\nqed\n\
         :prove (q': prog): slow(q'; q') >= (q'; q')* by a\n\
         :prove expect size of slow(f<-1) == 2\n:prove std/netkat --cases 1\nexit\nnot run",
    );
    let start = "proved   a\nproved   it\nproved   it: the value is 2\nproved   ka_";
    assert!(ran.status == 0 && ran.out.starts_with(start), "{ran:?}");
}

#[test]
fn a_claim_needs_no_quotes() {
    for entry in [
        ":conjecture p' & q == q & p' --cases 5",
        ":conjecture \"p' & q == q & p'\" --cases 5",
        ":prove p' & q == q & p' --cases 5",
    ] {
        assert_eq!(repl(entry).out, "for all programs p', q:\nproved on all inputs\n", "{entry}");
    }
    assert!(repl("let coin = f<-1 + f<-2\ncoin & coin == coin").out.starts_with("refuted"));
}

#[test]
fn a_backslash_in_a_path_is_kept() {
    assert!(repl(r":load models\new.pnk").err.contains(r"models\new.pnk"));
    assert!(repl(r":load my\ model.pnk").err.contains("my model.pnk"));
}
