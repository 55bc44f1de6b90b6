//! The oracle protocol.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::pnk;

#[test]
fn each_request_has_its_answer() {
    let (none, one) = (json!([{"p": "1", "set": []}]), json!([{"p": "1", "set": [[{"f": 1}]]}]));
    let certificate: Value = serde_json::from_str(include_str!("../stored/limit.json")).unwrap();
    for (request, answer) in [
        (json!({"op": "eval", "program": "f<-1"}), json!({"dist": one})),
        (
            json!({"op": "eval", "program": ["star", ["dup"]], "text": "dup*", "input": [[{"f": 1}]], "n": 5, "max_len": 1}),
            json!({"dist": one}),
        ),
        (
            json!({"op": "order", "left": none, "right": one}),
            json!({"holds": true, "coupling": [{"from": [], "to": [[{"f": 1}]], "p": "1"}]}),
        ),
        (
            json!({"op": "order", "left": one, "right": none}),
            json!({"holds": false, "open": [[[{"f": 1}]]]}),
        ),
        (json!({"op": "restrict", "dist": one, "to": []}), json!({"dist": none})),
        (
            json!({"op": "transform", "dist": one, "basis": [[{"f": 1}]]}),
            json!({"scott": ["1", "1"], "cantor": ["0", "1"]}),
        ),
        (
            json!({"op": "compare", "left": "skip", "right": ["skip"]}),
            json!({"relation": "equal", "exact": true, "per_packet": false, "max_len": null}),
        ),
        (json!({"op": "check", "certificate": certificate}), json!({"accepted": true})),
    ] {
        assert_eq!(pnk(&["serve"], request.to_string()).json(), answer, "{request}");
    }
}

#[test]
fn a_bad_request_gets_an_error_and_the_next_is_served() {
    let deep = "[".repeat(200_000);
    let long = "x".repeat(400_000);
    let bad: [&[u8]; 11] = [
        b"nonsense",
        b"[]",
        b"\xff\xfe",
        br#"{"op": "fly"}"#,
        br#"{"op": "eval"}"#,
        br#"{"op": "eval", "program": "dup*", "maxlen": 2}"#,
        br#"{"op": "eval", "program": "dup", "n": -1}"#,
        br#"{"op": "eval", "program": "dup", "program": "skip"}"#,
        br#"{"op": "eval", "program": "dup*"}"#,
        deep.as_bytes(),
        long.as_bytes(),
    ];
    let good = "\r\n\n\u{feff}{\"op\": \"eval\", \"program\": \"drop\"}\r\n".as_bytes();
    let done = pnk(
        &["serve", "--limit", "file_bytes=3e5"],
        bad.map(|line| [line, good].concat()).concat(),
    );
    let answers: Vec<Value> =
        done.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((answers.len(), done.status), (2 * bad.len(), 0));
    for pair in answers.chunks(2) {
        assert!(pair[0]["error"].is_string() && pair[1]["dist"].is_array(), "{pair:?}");
    }
}

#[test]
fn an_answer_comes_before_the_input_ends() {
    let mut server = Command::new(env!("CARGO_BIN_EXE_pnk"))
        .arg("serve")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    writeln!(server.stdin.as_mut().unwrap(), r#"{{"op": "eval", "program": "drop"}}"#).unwrap();
    let mut answer = String::new();
    BufReader::new(server.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
    assert_eq!(answer, "{\"dist\":[{\"p\":\"1\",\"set\":[]}]}\n");
    assert!(server.wait().unwrap().success());
}
