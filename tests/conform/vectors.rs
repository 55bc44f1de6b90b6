//! Files of test vectors.

use std::process::Output;

use serde_json::{Value as Json, json};

use crate::{PNK, assert_refused, pnk_conform};

/// Written by release 0.1.0. Every later release must read it as it is.
const VERSION_1: &str = include_str!("vectors-v1.jsonl");

fn export(flags: &[&str]) -> String {
    let output = pnk_conform(&[&["--export", "-"], flags].concat(), &[]);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn replay(bytes: impl AsRef<[u8]>) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("v.jsonl");
    std::fs::write(&path, bytes).unwrap();
    pnk_conform(&["--json", "--replay", path.to_str().unwrap()], &[PNK, "serve"])
}

fn passed(output: Output) -> usize {
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice::<Json>(&output.stdout).unwrap()["passed"].as_u64().unwrap() as usize
}

#[test]
fn an_export_is_reproducible_and_replays() {
    let flags = ["--seed", "5", "--cases", "200", "--fields", "sw,pt"];
    let text = export(&flags);
    assert_eq!(text, export(&flags));
    assert_ne!(
        text.lines().last(),
        export(&["--cases", "200", "--fields", "sw,pt"]).lines().last()
    );
    let header: Json = serde_json::from_str(text.lines().next().unwrap()).unwrap();
    let stated = json!([header["format"], header["seed"], header["fragment"]["fields"]]);
    assert_eq!(stated, json!([1, 5, ["sw", "pt"]]));
    assert_eq!(passed(replay(text)), 200);
}

#[test]
fn version_1_stays_readable() {
    assert_eq!(passed(replay(VERSION_1)), 12);
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let values = || VERSION_1.lines().map(|line| serde_json::from_str::<Json>(line).unwrap());
    let forms: [Vec<u8>; 6] = [
        Json::from_iter(values()).to_string().into(),
        format!("\u{feff}\r\n{}", VERSION_1.replace('\n', "\r\n\r\n")).into(),
        VERSION_1.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        values().map(|value| format!("{value:#}\n")).collect::<String>().into(),
        values().skip(1).map(|value| format!("{value}\n")).collect::<String>().into(),
        values().skip(1).map(|value| format!("{}\n", value["request"])).collect::<String>().into(),
    ];
    for form in forms {
        assert_eq!(passed(replay(form)), 12);
    }
    assert_eq!(passed(replay(VERSION_1.repeat(2))), 24);
}

#[test]
fn a_damaged_file_is_refused_with_its_place() {
    let cut: String = VERSION_1.split_inclusive('\n').take(5).collect();
    let wrong = r#"{"request": {"op": "eval", "program": "skip"}, "expect": {"dist": []}}"#;
    for (text, cause) in [
        (VERSION_1.replace("\"format\":1", "\"format\":2"), "line 1: vector format 2 is unknown"),
        (cut, "promises 12 cases, but there are 4"),
        (VERSION_1[..VERSION_1.len() - 9].into(), "v.jsonl:13:"),
        (format!("\n\n{wrong}"), "v.jsonl, line 3: `expect` is wrong"),
        (r#"{"op": "eval", "program": "skip", "maxlen": 2}"#.into(), "unknown field `maxlen`"),
        (r#"{"op": "eval", "program": "skip &"}"#.into(), "line 1: the program"),
        ("[1]".into(), "expected a JSON object"),
        ("\n".into(), "no case to replay"),
    ] {
        assert_refused(&replay(text), cause);
    }
}
