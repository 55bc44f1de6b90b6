//! The one place where files are written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::kernel::{Error, Result};

/// Where the bytes for a path go.
enum Destination {
    /// A plain file of this name, which need not exist yet.
    Named(PathBuf),
    /// A device, a pipe, or a file that is open as a descriptor, such as `/dev/fd/3`.
    Stream,
}

/// Follows symbolic links one at a time, since a descriptor's link hides what it is.
fn destination(path: &Path) -> io::Result<Destination> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
            return Ok(Destination::Stream);
        }
        match fs::symlink_metadata(&path) {
            Ok(file) if file.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(file) if !file.is_file() => return Ok(Destination::Stream),
            _ => return Ok(Destination::Named(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether `path` is a device, a pipe or an open descriptor, and so has no folder to share.
pub(super) fn is_stream(path: &Path) -> bool {
    matches!(destination(path), Ok(Destination::Stream))
}

/// Standard output or standard error, if `path` is that file. A write through it keeps its place
/// among the other output.
#[cfg(unix)]
fn standard_stream(path: &Path) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let wanted = fs::metadata(path).ok()?;
    let streams =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    streams.into_iter().flatten().map(File::from).find(|stream| {
        stream.metadata().is_ok_and(|own| (own.dev(), own.ino()) == (wanted.dev(), wanted.ino()))
    })
}

#[cfg(not(unix))]
fn standard_stream(_: &Path) -> Option<File> {
    None
}

/// Writes a file whole or not at all: `fill` writes a temporary file, which then takes its place.
/// What is not a plain named file is never replaced, but added to.
pub(super) fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let write = || {
        if let Some(stream) = standard_stream(path) {
            return fill(&stream);
        }
        let Destination::Named(target) = destination(path)? else {
            return fill(&File::options().append(true).open(path)?);
        };
        let create = |path: &Path| File::create_new(path);
        let draft = tempfile::Builder::new().make_in(target.parent().unwrap_or(&target), create)?;
        fill(draft.as_file())?;
        if let Ok(existing) = fs::metadata(&target) {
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

    #[cfg(unix)]
    #[test]
    fn links_and_descriptors_are_written_through() {
        use std::os::fd::AsRawFd;
        let folder = tempfile::tempdir().unwrap();
        let [link, target] = ["link", "target"].map(|name| folder.path().join(name));
        std::os::unix::fs::symlink("target", &link).unwrap();
        write_atomically(&link, |out| out.write_all(b"old ")).unwrap();
        let log = File::options().append(true).open(&target).unwrap();
        let descriptor = PathBuf::from(format!("/dev/fd/{}", log.as_raw_fd()));
        write_atomically(&descriptor, |out| out.write_all(b"new")).unwrap();
        assert!(link.is_symlink() && is_stream(&descriptor) && !is_stream(&link));
        assert_eq!(fs::read(&target).unwrap(), b"old new");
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
