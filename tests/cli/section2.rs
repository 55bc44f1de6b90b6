//! The figures of the paper's §2, from the example programs.

use probnetkat::{Dist, Rational};

use super::pnk;

fn limit(scheme: &str, query: &str, input: &str) -> Rational {
    let done =
        pnk(&["expect", &format!("examples/{scheme}.pnk"), "-q", query, "-i", input, "--json"], "");
    serde_json::from_value(done.json()["limit"].clone()).unwrap()
}

#[test]
fn the_load_on_s1_s2_is_3_4_with_spf_and_7_16_with_ecmp() {
    let load = |scheme| &limit(scheme, "crossings(sw=1, sw=2)", "broken=0") * &Rational::new(15, 8);
    assert_eq!([load("spf"), load("ecmp")], [Rational::new(3, 4), Rational::new(7, 16)]);
}

#[test]
fn when_that_link_fails_the_throughput_is_3_5_and_23_30() {
    for (scheme, throughput) in [("spf", Rational::new(3, 5)), ("ecmp", Rational::new(23, 30))] {
        assert_eq!(limit(scheme, "nonempty", "broken=1"), throughput);
        // The same from the whole distribution, which the kernel has checked.
        let folder = tempfile::tempdir().unwrap();
        let certificate = folder.path().join("cert");
        let (file, certificate) = (format!("examples/{scheme}.pnk"), certificate.to_str().unwrap());
        assert_eq!(pnk(&["eval", &file, "-i", "broken=1", "--certify", certificate], "").status, 0);
        let checked = pnk(&["check", certificate, "--json"], "").json();
        let result: Dist = serde_json::from_value(checked["statement"]["result"].clone()).unwrap();
        assert_eq!(result.mass(|a| !a.is_empty()), throughput);
    }
}
