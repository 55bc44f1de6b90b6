//! `pnk tutorial`.

mod exercises;
mod lessons;

use std::fs;
use std::path::Path;

use serde_json::json;

use super::table::table;
use super::{Context, Verdict};

use crate::kernel::{Error, Result};
use exercises::Mark;
use lessons::{EXAMPLES, LESSONS, Lesson};

/// Learn ProbNetKAT in eight lessons, each with an exercise that is checked
#[derive(clap::Args)]
#[command(after_help = "\
An answer is judged by what it means, not by how it is written. The exit status is 1 if it is wrong.

Examples:
  pnk tutorial
  pnk tutorial 1
  pnk tutorial 1 --check 'sw=1; (pt<-1 & pt<-2)'")]
pub(super) struct Args {
    /// The lesson, by number or name [default: list them]
    lesson: Option<String>,
    /// Check an answer to the lesson's exercise: a file, or its text
    #[arg(long, value_name = "ANSWER", requires = "lesson", group = "action")]
    check: Option<String>,
    /// Give a hint for the exercise
    #[arg(long, requires = "lesson", group = "action")]
    hint: bool,
    /// Show a right answer
    #[arg(long, requires = "lesson", group = "action")]
    solution: bool,
    /// Write the files that the lessons use into ./examples; files already there are kept
    #[arg(long, conflicts_with = "lesson")]
    examples: bool,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let Some(lesson) = &args.lesson else {
        let done = if args.examples { write_examples(context) } else { list(context) };
        return done.map(|()| Verdict::Yes);
    };
    let (number, lesson) = find(lesson)?;
    if let Some(answer) = &args.check {
        return check(number, lesson, answer, context);
    }
    let (key, text) = match (args.hint, args.solution) {
        (true, _) => ("hint", lesson.hint.into()),
        (_, true) => ("solution", lesson.solution.into()),
        _ => ("text", lesson.plain_text()),
    };
    context.answer(&json!({"lesson": number, key: text}), || &text).map(|()| Verdict::Yes)
}

fn find(wanted: &str) -> Result<(usize, &'static Lesson)> {
    let named = |(number, lesson): &(usize, &Lesson)| {
        wanted.parse() == Ok(*number) || wanted.eq_ignore_ascii_case(lesson.name)
    };
    (1..).zip(&LESSONS).find(named).ok_or_else(|| {
        let names = LESSONS.each_ref().map(|lesson| lesson.name).join(", ");
        let last = LESSONS.len();
        Error::input(format!(
            "there is no lesson `{wanted:.40}`; give 1 to {last}, or one of {names}"
        ))
    })
}

fn list(context: &Context) -> Result<()> {
    let lessons = || (1..).zip(&LESSONS);
    let entry = |(n, l): (usize, &Lesson)| json!({"lesson": n, "name": l.name, "title": l.title()});
    context.answer(&json!({"lessons": lessons().map(entry).collect::<Vec<_>>()}), || {
        let row = |(n, l): (usize, &Lesson)| vec![n.to_string(), l.name.into(), l.title().into()];
        format!(
            "{}\n\nStart with `pnk tutorial 1`. `pnk tutorial --examples` writes the files that lessons use.",
            table(&lessons().map(row).collect::<Vec<_>>())
        )
    })
}

fn check(number: usize, lesson: &Lesson, answer: &str, context: &Context) -> Result<Verdict> {
    let (right, reason) = match (lesson.check)(answer, context)? {
        Mark::Right(reason) => (true, reason),
        Mark::Wrong(reason) => (false, reason),
    };
    let json = json!({"lesson": number, "right": right, "reason": reason});
    context.answer(&json, || format!("{}: {reason}", if right { "right" } else { "not yet" }))?;
    match right {
        false => context.remark("note", format!("for a hint, run `pnk tutorial {number} --hint`")),
        true if number < LESSONS.len() => {
            context.remark("note", format!("go on with `pnk tutorial {}`", number + 1));
        }
        true => {}
    }
    Ok(right.into())
}

fn write_examples(context: &Context) -> Result<()> {
    for (name, text) in EXAMPLES {
        let path = Path::new(name);
        if !path.exists() {
            let made = path.parent().map_or(Ok(()), fs::create_dir_all);
            made.map_err(|cause| Error::input(format!("cannot write {name}: {cause}")))?;
            context.save(path, text)?;
        } else if !fs::read(path).is_ok_and(|found| found == text.as_bytes()) {
            context
                .remark("note", format_args!("kept {name}, which differs from the lessons' copy"));
        }
    }
    let names = EXAMPLES.map(|(name, _)| name);
    context.answer(&json!({"files": names}), || names.join("\n"))
}
