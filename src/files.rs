//! The one place where files are read and decoded.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
        let text = match text.contains('\r') {
            true => text.replace("\r\n", "\n").replace('\r', "\n"),
            false => text.into(),
        };
        Self { name: name.into(), text, note: None }
    }

    /// Reads a file, or standard input for `-`. The limit on its size also holds once it is unpacked.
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
        Self::unpack(name, &bytes, limits)
    }

    /// The files of a folder that are not hidden, in the order of their names, in which `tm9` comes
    /// before `tm10`. Any other path stands for itself.
    pub fn files_in(path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Ok(vec![path.into()]);
        }
        let listing = path.read_dir().and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
        let mut files: Vec<PathBuf> = listing
            .map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))?;
        files.retain(|file| {
            !file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        });
        files.sort_by_cached_key(|file| padded(&file.to_string_lossy()));
        Ok(files)
    }

    /// Decodes UTF-8, UTF-16, the encoding that an XML header or a DOT `charset` declares, or else a
    /// legacy code page. Gzipped bytes are unpacked first, within the default limit on a file.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self> {
        Self::unpack(name.into(), bytes, &Limits::default())
    }

    fn unpack(name: String, bytes: &[u8], limits: &Limits) -> Result<Self> {
        if !bytes.starts_with(GZIP) {
            return Self::transcode(name, bytes);
        }
        let most = (limits.file_bytes as u64).saturating_add(1);
        let plain = gunzip(bytes, most).map_err(|error| error.at(&name))?;
        match plain.len() <= limits.file_bytes {
            true => Self::transcode(name, &plain),
            false => {
                Err(Error::limit("file_bytes", limits.file_bytes, "bytes once unpacked").at(name))
            }
        }
    }

    fn transcode(name: String, bytes: &[u8]) -> Result<Self> {
        if let Some(what) = binary_format(bytes) {
            return Err(Error::input(format!("this is {what}")).at(name));
        }
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let known = marked
            .or_else(|| unmarked_utf16(bytes))
            .or_else(|| str::from_utf8(bytes).is_ok().then_some(UTF_8))
            .or_else(|| declared(bytes))
            .or_else(|| charset(bytes));
        let encoding = known.unwrap_or_else(|| {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
            let sample = &bytes[first.saturating_sub(64)..bytes.len().min(first + (1 << 16))];
            detector.feed(sample, false);
            detector.guess(None, Utf8Detection::Deny)
        });
        let (text, _, damaged) = encoding.decode(bytes);
        let damage = damaged.then(|| text.find(char::REPLACEMENT_CHARACTER)).flatten();
        if let Some(at) = text.find('\0').into_iter().chain(damage).min() {
            let line = text[..at].matches('\n').count() + 1;
            let cause = format!("this is not {} text; save it as UTF-8", encoding.name());
            return Err(Error::input(cause).at(format!("{name}:{line}")));
        }
        let note =
            known.is_none().then(|| format!("{name} is not UTF-8; read as {}", encoding.name()));
        Ok(Self { note, ..Self::new(name, &text) })
    }
}

const GZIP: &[u8] = b"\x1f\x8b";

/// At most `most` of the bytes that `packed` holds.
#[cfg(feature = "net")]
fn gunzip(packed: &[u8], most: u64) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    let read = flate2::read::MultiGzDecoder::new(packed).take(most).read_to_end(&mut plain);
    read.map(|_| plain).map_err(|cause| Error::input(format!("this gzip file is damaged: {cause}")))
}

#[cfg(not(feature = "net"))]
fn gunzip(_: &[u8], _: u64) -> Result<Vec<u8>> {
    Err(Error::input("this is gzipped; unpack it"))
}

/// What the bytes are and what to do about it, if they start like a format that is not text.
fn binary_format(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 13] = [
        (0, GZIP, "gzipped twice; unpack it once"),
        (0, b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
        (0, b"\xd0\xcf\x11\xe0", "an Office file; save the sheet as CSV"),
        (257, b"ustar", "a tar archive; unpack it, and give a file or a folder from it"),
        (4, b"1AY&SY", "packed with bzip2; unpack it, or use gzip"),
        (0, b"\xfd7zXZ", "packed with xz; unpack it, or use gzip"),
        (0, b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it, or use gzip"),
        (0, b"\x93NUMPY", "a NumPy array; write it as text with `numpy.savetxt`"),
        (0, b"\x89HDF", "an HDF5 file; write its table as CSV"),
        (0, b"PAR1\x15", "a Parquet file; write it as CSV"),
        (0, b"MATLAB 5.0 MAT", "a MATLAB file; write its matrix as CSV"),
        (0, b"%PDF-", "a PDF document, not text"),
        (0, b"\x89PNG", "a PNG image, not text"),
    ];
    let found = SIGNATURES.iter().find(|(at, signature, _)| {
        bytes.get(*at..).is_some_and(|rest| rest.starts_with(signature))
    });
    // A text may hold a signature's letters, but no zero.
    let binary = |at: usize| at == 0 || bytes.iter().take(4096).any(|b| *b == 0 || *b > 0xf4);
    let pickle = matches!(bytes, [0x80, 2..=5, ..]).then_some("a Python pickle; write it as text");
    found.filter(|(at, ..)| binary(*at)).map(|(.., what)| *what).or(pickle)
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

/// The legacy encoding that the `charset` of a DOT graph names.
fn charset(bytes: &[u8]) -> Option<&'static Encoding> {
    let text = String::from_utf8_lossy(bytes);
    let body = &text[text.to_ascii_lowercase().find("graph")?..];
    body.split("charset").skip(1).find_map(|after| {
        let value = after.trim_start_matches('"').trim_start().strip_prefix('=')?;
        let value = value.trim_start().trim_start_matches('"');
        let label =
            value.split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).next()?;
        match &*label.to_ascii_lowercase() {
            "latin-1" => Some(WINDOWS_1252),
            "big-5" => Some(encoding_rs::BIG5),
            label => Encoding::for_label(label.as_bytes()).filter(|e| e.output_encoding() != UTF_8),
        }
    })
}

/// A name with zeros before each of its numbers.
fn padded(name: &str) -> String {
    let chars: Vec<char> = name.chars().collect();
    let runs =
        chars.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_iter);
    runs.map(|run| {
        if run.starts_with(|c: char| c.is_ascii_digit()) { format!("{run:0>24}") } else { run }
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use std::io::Write;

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

    fn gzipped(bytes: &[u8]) -> Vec<u8> {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
    }

    #[test]
    fn gzip_is_unpacked_whole_and_within_the_limit() {
        let parts = [gzipped(b"skip;\r\n"), gzipped(b"drop")].concat();
        assert_eq!(Source::decode("a", &parts).unwrap().text, "skip;\ndrop");
        let cut = Source::decode("a", &parts[..parts.len() - 3]).unwrap_err();
        assert!(cut.to_string().contains("damaged"), "{cut}");
        let mut limits = Limits::default();
        limits.file_bytes = 1000;
        assert!(Source::unpack("a".into(), &gzipped(&[b' '; 1000]), &limits).is_ok());
        let large = Source::unpack("a".into(), &gzipped(&[b' '; 1001]), &limits).unwrap_err();
        assert_eq!(large.kind(), crate::ErrorKind::Limit("file_bytes"));
    }

    #[test]
    fn other_containers_are_named() {
        let tar = [&[0; 257][..], b"ustar"].concat();
        for (bytes, name) in [(&b"PK\x03\x04"[..], "zip"), (&gzipped(&tar), "tar archive")] {
            assert!(Source::decode("a", bytes).unwrap_err().to_string().contains(name));
        }
        assert!(Source::decode("a", &[&[b'm'; 257][..], b"ustard"].concat()).is_ok());
    }

    #[test]
    fn a_dot_charset_is_not_guessed() {
        for label in ["latin1", "\"Latin-1\"", " \"ISO-8859-1\"", "l1"] {
            let bytes = [b"graph { Troms\xf8; charset=", label.as_bytes(), b" }"].concat();
            let source = Source::decode("a", &bytes).unwrap();
            assert!(source.text.contains("Tromsø") && source.note.is_none(), "{label}");
        }
    }

    #[test]
    fn binary_data_is_refused_with_its_line() {
        let error = Source::decode("a", b"skip\nabc\0def").unwrap_err();
        assert!(error.to_string().starts_with("a:2: this is not"), "{error}");
    }
}
