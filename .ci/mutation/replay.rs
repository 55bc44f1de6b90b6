//! The kernel alone, and the test that it gives the recorded verdicts.
#![allow(unused)]

pub mod kernel;

#[test]
fn each_certificate_gets_its_verdict() {
    let files = std::fs::read_dir(env!("PNK_CERTIFICATES")).unwrap().map(Result::unwrap);
    let mut files: Vec<_> = files.map(|file| (file.metadata().unwrap().len(), file.path())).collect();
    assert!(!files.is_empty(), "no certificates have been recorded");
    // The small ones go first, and the first wrong verdict ends the test.
    files.sort();
    for (_, path) in files {
        let certificate = serde_json::from_slice(&std::fs::read(&path).unwrap());
        let budget = kernel::Budget::new(400_000_000, 250_000, 8_000_000);
        let accepted = certificate.is_ok_and(|c| kernel::check(&c, &budget).is_ok());
        assert_eq!(accepted, path.extension().unwrap() == "accepted", "{}", path.display());
    }
}
