//! What the language of models expands to, and what it refuses.

use super::*;
use crate::ErrorKind;
use crate::kernel::{Field, Packet, Value};
use crate::syntax::{Names, Options, Parsed, parse_model};

fn read(source: &Source, options: &Options) -> Result<Parsed> {
    parse_model(source, &Names::default(), options, &Limits::default())
}

fn warnings(text: &str) -> Vec<String> {
    read(&Source::new("a.pnk", text), &Options::default()).unwrap().warnings
}

#[test]
fn each_form_expands_to_its_core_form() {
    for (text, core) in [
        ("const r = 1/4  skip +[1 - r] drop", "skip +[3/4] drop"),
        ("const n = 2 + 3*4 - 2^3^2/64  f<-n; dup^(n - 5)", "f<-6; dup^(1)"),
        (
            "f<-(-7 mod 3); f<-(7 div 2); f<-(-2^2 + 5); f<-(2^64 - 1)",
            "f<-2; f<-3; f<-1; f<-18446744073709551615",
        ),
        ("f<-(min(1, 2) + max(1, 2) + xor(5, 1) + abs(-3) + floor(7/2) + size(1..4))", "f<-17"),
        ("const half(x) = x/2  f<-half(6); drop +[half(10%)] skip", "f<-3; drop +[1/20] skip"),
        ("skip +[1/5%] drop +[2^-2] dup +[1.] skip", "skip +[1/500] drop +[1/4] dup +[1] skip"),
        ("const a = 10.0.0.1  const b = h1  f<-a; f<-b", "f<-10.0.0.1; f<-h1"),
        ("skip ⊕_0.3 drop ⊕_1/4 dup ⊕_{1 - 1/5} f=1", "skip +[0.3] drop +[1/4] dup +[4/5] f=1"),
        ("const r = 5%  skip ⊕_r (drop)", "skip +[1/20] drop"),
        ("let go(f, v, r, p) = f<-v +[r] p  go(sw, h1, 1/3, dup; dup)", "sw<-h1 +[1/3] dup; dup"),
        ("let two(p) = p; p  let four(p) = two(two(p))  four(dup)", "(dup; dup); (dup; dup)"),
        ("let first(p, q) = p  first(dup, f(1, {2, 3}))", "dup"),
        ("par i in 1..3 { f=i; g<-(i+1) }", "f=1; g<-2 & f=2; g<-3 & f=3; g<-4"),
        ("seq i in {1..2, h3} { up[i]<-i }", "up1<-1; up2<-2; up_h3<-h3"),
        ("par i in 1..0 { dup }; seq i in {} { dup }; f=1", "drop"),
        ("par i in 0..2, j in 0..i where (i + j) = 2 { x[i, j]=1 }", "x1_1=1 & x2_0=1"),
        ("choose i in 1..3 { f<-i }", "choose { 1/3: f<-1, 1/3: f<-2, 1/3: f<-3 }"),
        ("choose i in 1..2 { i/3: f<-i }", "f<-1 +[1/3] f<-2"),
        ("const w = {0.1, 0.9}  choose i in 0..1 { w[i]: f<-i }", "f<-0 +[0.1] f<-1"),
        ("choose i in 1..1 { choose { 1/2: dup, 1/2: skip } }", "dup + skip"),
        ("const odd = list i in 0..4 where (i mod 2) = 1 { i*i }  f in odd", "f=1 & f=9"),
        ("f<-(sum i in 1..4 { if i < 3 then i else 10 })", "f<-23"),
        ("par d in {a, b} where d != a { if d == b then f<-d else dup }", "f<-b"),
        ("seq i in 0..2 { if i != 0; (2/i) = 1 then dup else f<-i }", "f<-0; f<-1; dup"),
        ("f in 1..2; g < 2; h >= 1; k > 0; l <= 0", "(f=1 & f=2); (g=0 & g=1); !h=0; !k=0; l=0"),
        ("local c, d[0..1]<-1 do dup", "c<-0; d0<-1; d1<-1; dup; c<-0; d0<-0; d1<-0"),
        ("field g in 0..1  f<-g", "g=0; f<-0 & g=1; f<-1"),
        ("field dst in {h1, h2}  src=dst", "dst=h1; src=h1 & dst=h2; src=h2"),
        ("field f in 0..2  f<-(f+1)", "f=0; f<-1 & f=1; f<-2"),
        (
            "field i in 0..1  let inc(c) = c<-(1-c)  a[i]<-1; inc(i)",
            "(i=0; a0<-1 & i=1; a1<-1); (i=0; i<-1 & i=1; i<-0)",
        ),
    ] {
        assert_eq!(crate::parse(text), Ok(program(core)), "{text}");
    }
}

#[test]
fn the_new_words_are_still_names() {
    for (text, core) in [
        ("let const = dup  let field = const  let import = field  import", "dup"),
        ("let local = dup  let a = local  a; local", "dup; dup"),
        ("let par = dup  let seq = par  seq", "dup"),
        (
            "let theorem = dup  theorem; theorem=1; const<-mod; par=where",
            "dup; theorem=1; const<-mod; par=where",
        ),
        ("let in = dup  let a = (skip)  in; a", "dup; skip"),
        ("let in = dup  let a = skip  let b = a  in", "dup"),
        ("let a = dup  let b = a (skip; b)", "skip; dup"),
        ("let a = f<-min (a; a)", "f<-min; f<-min"),
        ("let _r = dup  skip ⊕_r ⊕_0=1", "skip + dup + _0=1"),
    ] {
        assert_eq!(program(text).to_string(), program(core).to_string(), "{text}");
    }
}

/// Each operation on declared fields, on every packet, against the same operation on numbers.
#[test]
fn declared_fields_compute_as_numbers_do() {
    type Model = fn(u64, u64) -> Option<(u64, u64)>;
    let cases: [(&str, Model); 9] = [
        ("f<-g", |_, g| Some((g, g))),
        ("f=g", |f, g| (f == g).then_some((f, g))),
        ("f!=g", |f, g| (f != g).then_some((f, g))),
        ("f<g", |f, g| (f < g).then_some((f, g))),
        ("2 <= g; f >= g", |f, g| (2 <= g && f >= g).then_some((f, g))),
        ("(f+g) in {1, 4}", |f, g| matches!(f + g, 1 | 4).then_some((f, g))),
        ("f<-(f+g)", |f, g| (f + g <= 3).then_some((f + g, g))),
        ("g<-(g-1); f<-min(f+1, 3)", |f, g| Some(((f + 1).min(3), g.checked_sub(1)?))),
        ("f<-(if g=0 & f>g then f else f mod g)", |f, g| {
            Some((if g == 0 || f > g { f } else { f % g }, g))
        }),
    ];
    let packet = |(f, g)| {
        let entry = |name, n| (Field::new(name).unwrap(), Value::Nat(n));
        crate::History::from(Packet::from_iter([entry("f", f), entry("g", g)]))
    };
    for (text, model) in cases {
        let p = program(&format!("field f, g in 0..3  {text}"));
        for (f, g) in (0..16).map(|n| (n / 4, n % 4)) {
            let got = Engine::default().reference(&p, &packet((f, g)).into(), Semantics::LIMIT);
            let wanted = Dist::dirac(model(f, g).map(packet).into_iter().collect());
            assert_eq!(got, Ok(wanted), "{text} on {f}, {g}");
        }
    }
}

#[test]
fn an_error_names_its_place_and_the_right_form() {
    for (text, place, words) in [
        ("skip +0.3 drop", "1:7", "`p +[0.3] q`"),
        ("skip + 1/3 drop", "1:8", "`p +[1/3] q`"),
        ("f<-f+1", "1:6", "`field f in 0..7`, and write `(f+1)`"),
        ("f<-(f+1)", "1:5", "`field f in 0..7`"),
        ("const n = 1  f<-n+1", "1:19", "in brackets"),
        ("par i in 1..2 { f<-i-1 }", "1:21", "in brackets"),
        ("let r = 1/2  dup", "1:9", "named with `const`"),
        ("const r = 1/2; dup", "1:14", "does not end a definition"),
        ("field a, b in 0..3  a+b = 3", "1:21", "in brackets"),
        ("choose { f<-1, f<-2 }", "1:11", "each branch has a weight"),
        ("not f=1", "1:1", "negation is written `!`"),
        ("id", "1:1", "is `skip`"),
        ("let p = dup; p  p", "1:14", "cannot use itself"),
        ("let p(x) = p(x)  p(1)", "1:12", "cannot use itself"),
        ("const loss = 0.1  skip +[los] drop", "1:26", "did you mean `loss`?"),
        ("const n = 0  f<-(1/n)", "1:17", "divides by zero"),
        ("f<-(1 mod 0)", "1:4", "divides by zero"),
        ("f<-(0^-1)", "1:4", "divides by zero"),
        ("f<-(4 % 2)", "1:7", "`a mod b`"),
        ("const r = 2  skip +[1 - r] drop", "1:21", "-1 is not between 0 and 1"),
        ("f<-(1/2)", "1:4", "1/2 is not a value"),
        ("choose i in 1..2 { 1/3: dup }", "1:1", "sum to 2/3"),
        ("choose i in 1..0 { dup }", "1:1", "nothing to choose from"),
        ("par i in 3 { dup }", "1:10", "expected a range or a list"),
        ("par i in 1..2 where f=1 { dup }", "1:21", "`field f in 0..7`"),
        ("const w = {1}  f<-w[1]", "1:19", "no element 1"),
        ("const n = 1  n<-2", "1:14", "expected a field"),
        ("field f in 1..2  f<-3", "1:21", "outside 1..2"),
        ("field f in {1, 1}  dup", "1:12", "1 twice"),
        ("field f in 0..1  skip +[f] drop", "1:25", "only a test or an assignment"),
        ("let p(x) = x; f<-x  dup", "1:18", "a program elsewhere"),
        ("let p(x, x) = dup  dup", "1:10", "two parameters"),
        ("let p(x, y) = f<-x; y  p(1)", "1:24", "takes 2 arguments, and is given 1"),
        ("let p(x) = f<-x  p(1, 2)", "1:18", "`p` is defined here"),
        ("let p(x) = f<-x  p", "1:18", "is given 0"),
        ("let p(x) = x  p(1)", "1:17", "`x` stands for a program"),
        ("let p(x) = f<-x  p(g<-1)", "1:21", "`x` stands for a number"),
        ("dup const n = 1", "1:5", "comes before"),
        ("import links  dup", "1:8", "double quotes"),
        ("import \"links.pnk\"  dup", "1:8", "no files are read here"),
    ] {
        let error = crate::parse(text).expect_err(text);
        let message = error.to_string();
        let placed = message.starts_with(&format!("<text>:{place}: "));
        assert!(placed && message.contains(words), "{text}: {message}");
        assert_eq!(error.kind(), ErrorKind::Input, "{text}");
    }
}

#[test]
fn an_error_inside_an_expansion_shows_the_definition_and_each_call() {
    let text = "let lossy(r) = drop +[r] skip\nlet link(n) = lossy(n/2)\npar i in 1..3 { link(i) }";
    let message = crate::parse(text).unwrap_err().to_string();
    let titles: Vec<_> = message.lines().filter(|line| line.starts_with("<text>")).collect();
    let wanted = [
        "<text>:1:23: the probability 3/2 is not between 0 and 1",
        "<text>:2:15: in the call `lossy(3/2)`",
        "<text>:3:17: in the call `link(3)`, where i = 3",
    ];
    assert_eq!(titles, wanted);
    assert!(text.lines().all(|line| message.contains(line)), "{message}");
}

#[test]
fn a_huge_expansion_is_refused_before_it_is_built() {
    let doubling = |call: &str| -> String {
        let level = |i| format!("let p{}(x) = {}\n", i + 1, call.replace('p', &format!("p{i}")));
        format!("let p0(x) = f<-x\n{} p60(0)", (0..60).map(level).collect::<String>())
    };
    // So little work is allowed that building any of these would meet that limit first.
    let mut limits = Limits::default();
    for (limit, text) in [
        ("size", "par i in 1..1e18 { dup }".into()),
        ("size", "f < 1000000000000".into()),
        ("size", "par i in 1..1e6, j in 1..1e6 where i = j { dup }".into()),
        ("size", "let a(n) = par i in 1..n { dup; seq j in 1..n { f<-j } }  a(1e5)".into()),
        ("size", "let row(i) = par j in 1..1e5 { f<-j }  par i in 1..1e5 { row(i) }".into()),
        ("size", "field g in 0..9000000  f<-g".into()),
        ("size", "field a, b, c, d in 0..999  f<-(a + b*(c - d))".into()),
        ("size", "local up[0..1e9] do dup".into()),
        ("size", doubling("p(x); p(x)")),
        ("size", doubling("p(2*x) & p(2*x + 1)")),
        ("digits", "f<-(2^2^2^2^2^2^2)".into()),
        ("digits", format!("const a = 3\n{} dup", "const a = a*a\n".repeat(99))),
        ("nesting", format!("f<-{}1", "(".repeat(9000))),
        ("nesting", format!("f<-({}1)", "-".repeat(9000))),
        ("work", "f<-(sum i in 1..1e6 { i })".into()),
    ] {
        let text: String = text;
        limits.work = if limit == "digits" { u64::MAX } else { 20_000 };
        let source = Source::new("a", &text);
        let error = parse_model(&source, &Names::default(), &Options::default(), &limits);
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Limit(limit), "{text:.80}");
    }
}

#[test]
fn traps_get_a_warning_and_their_right_forms_none() {
    for (text, words) in [
        ("g<-5; f<-g", "`field g in 0..7`"),
        ("if src=dst then skip else drop", "`dst` is a constant, and not the field"),
        ("let copy(a, b) = a<-b  g<-1; copy(f, g)", "`g` is a constant"),
        ("port<-1; prot=1", "did you mean `port`?"),
        ("const last = 3  sw<-lsat", "did you mean `last`?"),
        ("sw<-1; Sw=1", "did you mean `sw`?"),
        ("let twice(p) = local c do (p; p)  twice(twice(dup))", "local here and again inside"),
        ("dst<-h1; dst=h1\u{1160}", "`h1\\u{1160}` has U+1160"),
        ("f\u{1c3}=0", "U+01C3"),
    ] {
        assert!(warnings(text).concat().contains(words), "{text}: {:?}", warnings(text));
    }
    for text in [
        "field g in 0..7  g<-5; f<-g",
        "field dst in {h1, h2}  if src=dst then skip else drop",
        "dst<-h1; f<-1; g=1; up1<-1; up2=1; src=h1",
        "(if f=1 then g<-1 else skip) + (if f=2 then g<-2 else skip)",
        "let a = if f=1 then g<-1 else skip  a + a + (while f=0 do f<-1)",
        "(local c do dup); (local c do dup)",
        "größe<-1; π'=1",
    ] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
    assert_eq!(warnings("par i in 1..9 { f=i + g=i }").len(), 1, "a place is warned of once");
}

#[test]
fn imports_are_relative_read_once_and_take_the_given_constants() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    for (name, text) in [
        ("lib/loss.pnk", "\u{feff}const loss = 1/10\r\nlet lossy(p) = drop +[loss] p\r\n dup"),
        ("lib/link.pnk", "import \"loss.pnk\"  let link = lossy(sw<-2)"),
        ("lib/bad.pnk", "let a = nothing"),
        ("lib/back.pnk", "import \"../main.pnk\""),
        ("main.pnk", "import \"lib/back.pnk\"  dup"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let options = Options::default().reading_files().with_constant("loss", "1/2 - 1/4");
    let main =
        |text| read(&Source::new(folder.path().join("main.pnk").to_str().unwrap(), text), &options);
    let parsed =
        main("import \"lib/link.pnk\"  import \"lib/../lib/loss.pnk\"  link; lossy(dup)").unwrap();
    assert_eq!(parsed.program(), crate::parse("(drop +[1/4] sw<-2); (drop +[1/4] dup)"));
    assert_eq!((parsed.imported.len(), parsed.unknown_constants.len()), (2, 0));
    for (text, words) in [
        ("import \"none.pnk\"", ["main.pnk:1:8: cannot read", "none.pnk"]),
        ("import \"lib\"", ["main.pnk:1:8: cannot read", "not a plain file"]),
        ("import \"lib/back.pnk\"", ["back.pnk:1:8: the imports form a cycle", "imported here"]),
        (
            "let nothing = dup  import \"lib/bad.pnk\"",
            ["bad.pnk:1:9: `nothing` is not", "main.pnk:1:27"],
        ),
    ] {
        let message = main(text).unwrap_err().to_string();
        assert!(words.iter().all(|words| message.contains(words)), "{message}");
    }
}
