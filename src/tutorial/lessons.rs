//! The lessons, which are built in so that they work anywhere.

use super::attempt::{Attempt, Mark};
use super::files::ECMP;
use super::{exercises, proofs};
use crate::kernel::Result;

/// A page of the tutorial, with its exercise.
#[derive(Debug)]
#[non_exhaustive]
pub struct Lesson {
    /// One word that names it.
    pub name: &'static str,
    /// The page.
    pub markdown: &'static str,
    /// A first step towards the answer.
    pub hint: &'static str,
    /// A right answer, or the command that makes one.
    pub solution: &'static str,
    check: fn(&Attempt) -> Result<Mark>,
}

/// The lessons, in order.
pub fn lessons() -> &'static [Lesson] {
    LESSONS
}

const LESSONS: &[Lesson] = &[
    Lesson {
        name: "coins",
        markdown: include_str!("../../docs/tutorial/1-coins.md"),
        hint: "Each `+` is one coin. Two copies that are lost independently need a coin each, so \
               put the choices inside the `&`.",
        solution: exercises::LOSSY_COPIES,
        check: exercises::coins,
    },
    Lesson {
        name: "histories",
        markdown: include_str!("../../docs/tutorial/2-histories.md"),
        hint: "`dup` records the packet as it is now, so it comes before the assignment that moves \
               the packet on. The last switch is the head, and needs no `dup`.",
        solution: exercises::DIAMOND,
        check: exercises::histories,
    },
    Lesson {
        name: "order",
        markdown: include_str!("../../docs/tutorial/3-order.md"),
        hint: "Each of the two histories must be output at least half of the time. Can they be, \
               while sometimes neither is?",
        solution: "(f<-1 & f<-2) + drop",
        check: exercises::order,
    },
    Lesson {
        name: "fixpoints",
        markdown: include_str!("../../docs/tutorial/4-fixpoints.md"),
        hint: "Flip twice. Whatever the bias, 1 then 2 is as likely as 2 then 1. On the other two \
               results, start again. Copy the first flip to another field, or branch on it.",
        solution: "while r=0 do (coin; (c=1; coin; (c=1 & c=2; r<-1) & c=2; coin; (c=2 & c=1; r<-2)))",
        check: exercises::fixpoints,
    },
    Lesson {
        name: "cantor-scott",
        markdown: include_str!("../../docs/tutorial/5-cantor-scott.md"),
        hint: "Work downwards with Y = E⁻¹·X: both histories together have mass 1/4, so [f=1] alone \
               has 1/2 − 1/4. Then write the four atoms as a `choose`.",
        solution: exercises::FOUR_ATOMS,
        check: exercises::cantor_scott,
    },
    Lesson {
        name: "continuous",
        markdown: include_str!("../../docs/tutorial/6-continuous.md"),
        hint: "Keep the shape `start; (dup; step)*`. After `dup` the head still holds the last \
               value, so `step` can test it with `if`.",
        solution: exercises::NO_TWO_TWOS,
        check: exercises::continuous,
    },
    Lesson {
        name: "certificates",
        markdown: include_str!("../../docs/tutorial/7-certificates.md"),
        hint: "`pnk eval` shows what the loop does when f is 0. What does it do when f is not? \
               Then run `pnk compare examples/tutorial/retry.pnk YOURS --certify answer.cert`.",
        solution: "pnk compare examples/tutorial/retry.pnk \
                   'if f=0 then (f<-1 +[2/3] drop) else skip' --certify answer.cert",
        check: exercises::certificates,
    },
    Lesson {
        name: "network",
        markdown: include_str!("../../docs/tutorial/8-network.md"),
        hint: "S1 has one way out, through S4. Then look at S4: where does ECMP send a packet \
               for h2?",
        solution: exercises::DETOUR,
        check: exercises::network,
    },
    Lesson {
        name: "proofs",
        markdown: include_str!("../../docs/tutorial/9-proofs.md"),
        hint: "Call the slow loop w. By induction it is enough that `!t & t; p; w <= w`. Unfold w \
               once, and mix that left side with w by `+[1/10]`, as the lesson does by `+`.",
        solution: proofs::IDLE,
        check: proofs::proofs,
    },
];

impl Lesson {
    /// Marks an answer by its meaning. One that cannot be read or run is an error, and gets no mark.
    pub fn mark(&self, attempt: &Attempt) -> Result<Mark> {
        (self.check)(attempt)
    }

    /// Definitions of the names that an answer may use, for an editor that runs it as it is typed.
    pub fn prelude(&self) -> &'static str {
        match self.name {
            "fixpoints" => "let coin = c<-1 +[1/3] c<-2",
            "network" => ECMP,
            _ => "",
        }
    }

    /// Whether the answer is a certificate, and not a program.
    pub fn wants_certificate(&self) -> bool {
        self.name == "certificates"
    }

    /// The first heading, without its number.
    pub fn title(&self) -> &'static str {
        let heading = self.markdown.lines().next().unwrap_or_default();
        heading.split_once(". ").map_or(heading, |(_, title)| title)
    }

    /// The lesson for a terminal: blocks are indented, and the link to the next page is left out.
    pub fn plain_text(&self) -> String {
        let (mut text, mut in_block) = (String::new(), false);
        for line in self.markdown.lines().take_while(|line| !line.starts_with("Next: ")) {
            match line.trim_start_matches('#').strip_prefix(' ') {
                _ if line.starts_with("```") => in_block = !in_block,
                _ if in_block => text += &format!("    {line}\n"),
                Some(title) if line.starts_with('#') => {
                    text += &format!("{title}\n{}\n", "─".repeat(title.chars().count()));
                }
                _ => text += &format!("{line}\n"),
            }
        }
        text.trim_end().into()
    }
}
