//! `pnk prove` as a user runs it.

use std::fs;

use serde_json::json;

use crate::commands::pnk_json;

#[test]
fn the_status_is_that_of_the_worst_verdict() {
    let [proved, open] = ["theorem a (p: prog): p <= p*", "theorem b (p: prog): p <= p* by sorry"];
    for (text, status) in [
        (proved.to_owned(), 0),
        (format!("{proved} {open}"), 3),
        (format!("{open} theorem c: skip <= drop"), 1),
        ("skip".into(), 2),
        ("theorem d: skip".into(), 2),
    ] {
        assert_eq!(pnk_json(&["prove", "-e", &text, "--cases", "10"]).0, status, "{text}");
    }
}

#[test]
fn json_has_the_counterexample_the_value_and_the_gaps() {
    let text = "theorem a (d: det): d <= skip\n\
                theorem b: expect size of skip +[1/3] drop < 1\n\
                theorem c (p: prog): p* >= p by sorry";
    let (_, answer, _) = pnk_json(&["prove", "-e", text, "--cases", "20"]);
    let [a, b, c] = [0, 1, 2].map(|i| &answer["theorems"][i]);
    let instance = a["counterexample"]["instance"]["d"].as_str().unwrap();
    assert_eq!(
        pnk_json(&["compare", instance, "skip"]).1["not_below"],
        a["counterexample"]["witness"]
    );
    assert_eq!(*b, json!({"name": "b", "verdict": "proved", "value": "1/3"}));
    let gap = ["line", "cause", "goal"].map(|key| &c["gaps"][0][key]);
    assert_eq!(gap, [&json!(3), &json!("sorry"), &json!("p* >= p")]);
    assert_eq!((&c["verdict"], &c["tested"]["passed"]), (&json!("open"), &json!(20)));
}

#[test]
fn a_file_imports_theorems_and_its_certificate_checks() {
    let folder = tempfile::tempdir().unwrap();
    let [lemmas, file, out] =
        ["lemmas.pnk", "a.pnk", "a.json"].map(|name| folder.path().join(name));
    let text = "\u{feff}import \"lemmas.pnk\"\r\nconst n = 1\r\n\
                theorem main: (f<-n + skip)*; dup ⊑ (f<-1)*; dup by slow\r\n";
    fs::write(&file, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let [file, out] = [&file, &out].map(|path| path.to_str().unwrap());
    let slow = "theorem unused: skip == drop  theorem slow (p: prog): (p + skip)* <= p*";

    fs::write(&lemmas, slow).unwrap();
    let (status, answer, _) = pnk_json(&["prove", file, "--certify", out]);
    assert_eq!((status, answer), (0, json!({"theorems": [{"name": "main", "verdict": "proved"}]})));
    assert_eq!(pnk_json(&["check", out]).0, 0);
    assert_eq!(pnk_json(&["prove", file, "--const", "n=2"]).0, 1);
    assert_eq!(pnk_json(&["prove", file, "--const", "m=2"]).0, 2);
    assert_eq!(pnk_json(&["prove", file, "--certify", lemmas.to_str().unwrap()]).0, 2);

    fs::write(&lemmas, format!("{slow} by sorry")).unwrap();
    let (status, answer, _) = pnk_json(&["prove", file, "--cases", "5"]);
    assert_eq!((status, &answer["theorems"][0]["gaps"][0]["theorem"]), (3, &json!("slow")));
}

#[test]
fn a_conjecture_says_when_it_is_proved_or_undecided() {
    let slow = "(dup; (f<-1 + f<-2) & dup; g<-1)";
    let [endless, with_variable] =
        ["", "; t"].map(|t| format!("{slow}*{t} <= ({slow} + skip)*{t}"));
    for (args, status, verdict, proved, undecided) in [
        (&["p <= q and q <= s implies p* <= s*"][..], 0, "passed", true, false),
        (&["p* <= (p + skip)*"], 0, "passed", false, false),
        (&["p* <= q* implies p <= q"], 1, "refuted", false, false),
        (&["p >= p & skip and p <= drop implies p; q == q; p"], 0, "passed", true, false),
        (&["p; f<-1 >= f<-2 implies p <= drop"], 3, "passed", false, true),
        (&[&endless], 3, "bounded", false, true),
        (&[&endless, "--max-len", "2"], 0, "bounded", false, false),
        (&[&with_variable, "--max-len", "2"], 0, "passed", false, false),
    ] {
        let options = ["--cases", "30", "--limit", "work=2e6"];
        let (found, answer, _) = pnk_json(&[&["conjecture"], args, &options].concat());
        let keys = ["verdict", "proved", "undecided"].map(|key| answer[key].clone());
        assert_eq!(
            (found, keys),
            (status, [json!(verdict), json!(proved), json!(undecided)]),
            "{args:?}"
        );
    }
}

#[test]
fn a_conjecture_with_hypotheses_has_a_certificate_either_way() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out.json");
    let out = out.to_str().unwrap();
    for (text, finding) in
        [("p <= q implies p* <= q*", "proved"), ("p* <= q* implies q >= p", "refuted")]
    {
        pnk_json(&["conjecture", text, "--cases", "60", "--certify", out]);
        assert_eq!(pnk_json(&["check", out]).0, 0);
        let certificate: serde_json::Value =
            serde_json::from_slice(&fs::read(out).unwrap()).unwrap();
        let law = &certificate["statement"]["theorems"][0]["finding"][finding];
        assert_eq!(law["hypotheses"].as_array().map(Vec::len), Some(1), "{certificate}");
    }
}
