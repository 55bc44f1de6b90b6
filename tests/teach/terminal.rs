//! The REPL on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::Folder;

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn open(folder: &Folder, args: &[&str]) -> Self {
        let pty = nix::pty::openpty(None, None).unwrap();
        let end = || pty.slave.try_clone().unwrap();
        let mut command = folder.command(args);
        command.env("TERM", "xterm").env("NO_COLOR", "1");
        let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let keyboard = File::from(pty.master);
        let ((sender, screen), mut display) = (channel(), keyboard.try_clone().unwrap());
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(length @ 1..) = display.read(&mut chunk)
                && sender.send(chunk[..length].to_vec()).is_ok()
            {}
        });
        let mut terminal = Self { child, keyboard, screen, unread: Vec::new() };
        terminal.see("pnk> ");
        terminal
    }

    /// Waits for `text`, and forgets the screen up to its end.
    fn see(&mut self, text: &str) {
        loop {
            if let Some(at) = self.unread.windows(text.len()).position(|w| w == text.as_bytes()) {
                return drop(self.unread.drain(..at + text.len()));
            }
            match self.screen.recv_timeout(Duration::from_secs(120)) {
                Ok(chunk) => self.unread.extend(chunk),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Presses `keys`, and waits for each of `shown` in turn.
    fn press(&mut self, keys: &str, shown: &[&str]) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        shown.iter().for_each(|text| self.see(text));
    }

    fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn lines_are_completed_continued_discarded_and_recalled() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["repl"]);
    terminal.press("let lucky = f<-7 +\r", &["...> "]);
    terminal.press("drop\r", &["pnk> "]);
    terminal.press("let lucky = (\r", &["...> "]);
    terminal.press("\x03", &["pnk> "]);
    terminal.press("luc\t; g<-1\r", &["1/2  {[f=7, g=1]}", "pnk> "]);
    terminal.press("f<-8\r", &["1  {[f=8]}", "pnk> "]);
    terminal.press("\x04", &[]);
    assert!(terminal.child.wait().unwrap().success());

    Terminal::open(&folder, &["repl", "--no-history"]).press("f<-9\r", &["1  {[f=9]}"]);
    Terminal::open(&folder, &["repl"]).press("\x1b[A\r", &["1  {[f=8]}"]);
}

#[test]
fn ctrl_c_ends_a_computation_and_sigterm_the_session() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["repl", "--limit", "work=1e18"]);

    terminal.press("let kept = f<-1\r", &["pnk> "]);
    for _ in 0..2 {
        // The kernel's evaluator runs each of the 2⁶⁰ branches.
        terminal.press(":eval (f<-1 + f<-2)* -n 60 --reference\r", &["working: "]);
        terminal.signal(Signal::SIGINT);
        terminal.press("", &["error: interrupted", "pnk> "]);
        terminal.press("kept; g<-1\r", &["1  {[f=1, g=1]}", "pnk> "]);
    }
    terminal.signal(Signal::SIGTERM);
    assert_eq!(terminal.child.wait().unwrap().signal(), Some(Signal::SIGTERM as i32));
}
