//! The one place where files are read and written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Limits;
use crate::kernel::{Error, Result};

/// A text, and the name by which errors refer to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// A path, or a label such as `<-e>`.
    pub name: String,
    /// The text; every line ends in `\n` alone.
    pub text: String,
    /// Says which encoding was assumed, if the bytes did not tell.
    pub note: Option<String>,
}

impl Source {
    /// A source from text in memory.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        Self { name: name.into(), text: text.replace("\r\n", "\n").replace('\r', "\n"), note: None }
    }

    /// Reads a file, or standard input for `-`.
    pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let path = path.as_ref();
        let stdin = path == Path::new("-");
        let name = if stdin { "<stdin>".into() } else { path.display().to_string() };
        let (mut bytes, most) = (Vec::new(), (limits.file_bytes as u64).saturating_add(1));
        let read = match stdin {
            true => io::stdin().take(most).read_to_end(&mut bytes),
            false => File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
        };
        read.map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
        if bytes.len() > limits.file_bytes {
            return Err(Error::limit("file_bytes", limits.file_bytes, "bytes").at(name));
        }
        Self::decode(name, &bytes)
    }

    /// Decodes UTF-8, UTF-16, the encoding that an XML header declares, or else a legacy code page.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self> {
        let name = name.into();
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let known = marked
            .or_else(|| unmarked_utf16(bytes))
            .or_else(|| str::from_utf8(bytes).is_ok().then_some(UTF_8))
            .or_else(|| declared(bytes));
        let encoding = known.unwrap_or_else(|| {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
            let sample = &bytes[first.saturating_sub(64)..bytes.len().min(first + (1 << 16))];
            detector.feed(sample, false);
            detector.guess(None, Utf8Detection::Deny)
        });
        let (text, _, damaged) = encoding.decode(bytes);
        if let Some(at) = text.find(|c| c == '\0' || (damaged && c == char::REPLACEMENT_CHARACTER))
        {
            let line = text[..at].matches('\n').count() + 1;
            let cause = format!("this is not {} text; save it as UTF-8", encoding.name());
            return Err(Error::input(cause).at(format!("{name}:{line}")));
        }
        let note =
            known.is_none().then(|| format!("{name} is not UTF-8; read as {}", encoding.name()));
        Ok(Self { note, ..Self::new(name, &text) })
    }
}

/// Text that is mostly ASCII has, in UTF-16, a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let mostly = |zero: usize| {
        2 * pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs().count()
    };
    mostly(1).then_some(UTF_16LE).or_else(|| mostly(0).then_some(UTF_16BE))
}

/// The legacy encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let header = start.strip_prefix("<?xml")?.split("?>").next()?;
    let label = header.split("encoding").nth(1)?.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// Writes a file whole or not at all: `fill` writes a temporary file, which then takes its place.
pub(crate) fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let write = || {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            // A device or a pipe cannot be replaced.
            return fill(&File::options().write(true).open(path)?);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let create = |path: &Path| File::create_new(path);
        let draft = tempfile::Builder::new().make_in(folder.unwrap_or(Path::new(".")), create)?;
        fill(draft.as_file())?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| Error::input(format!("cannot write {}: {cause}", path.display())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "// café, déjà vu\r\nskip\r";
        let utf16 = |bytes: fn(u16) -> [u8; 2], bom: &str| -> Vec<u8> {
            format!("{bom}{text}").encode_utf16().flat_map(bytes).collect()
        };
        let forms = [
            text.into(),
            format!("\u{feff}{text}").into_bytes(),
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
            utf16(u16::to_le_bytes, ""),
            utf16(u16::to_be_bytes, ""),
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        ];
        for (i, bytes) in forms.iter().enumerate() {
            let source = Source::decode("a", bytes).unwrap();
            assert_eq!(source.text, "// café, déjà vu\nskip\n", "form {i}");
            assert_eq!(source.note.is_some(), i == 6, "only a guess is noted");
        }
    }

    #[test]
    fn a_declared_encoding_is_not_guessed() {
        let source = Source::decode("a", b"<?xml version='1.0' encoding='koi8-r'?>\xc1").unwrap();
        assert!(source.text.ends_with('\u{430}') && source.note.is_none());
    }

    #[test]
    fn binary_data_is_refused_with_its_line() {
        let error = Source::decode("a", b"skip\nabc\0def").unwrap_err();
        assert!(error.to_string().starts_with("a:2: this is not"), "{error}");
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let fail = |out: &mut dyn Write| out.write_all(b"ne").and(Err(io::Error::other("full")));
        assert!(write_atomically(&path, fail).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
