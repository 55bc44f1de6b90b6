//! `pnk tutorial`.

use std::fs;
use std::path::Path;

use serde_json::json;

use super::table::table;
use super::{Context, Verdict};
use crate::kernel::{Error, Result};
use crate::tutorial::{Attempt, Lesson, examples, lessons};

/// Learn ProbNetKAT in short lessons, each with an exercise that is checked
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
    (1..).zip(lessons()).find(named).ok_or_else(|| {
        let names = lessons().iter().map(|lesson| lesson.name).collect::<Vec<_>>().join(", ");
        let last = lessons().len();
        Error::input(format!(
            "there is no lesson `{wanted:.40}`; give 1 to {last}, or one of {names}"
        ))
    })
}

fn list(context: &Context) -> Result<()> {
    let lessons = || (1..).zip(lessons());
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
    let source = match lesson.wants_certificate() {
        true => context.read(Path::new(answer))?,
        false => context.file_or_text("answer", answer)?,
    };
    let attempt =
        Attempt::new(&source, &context.engine).within(context.scope(), context.options.clone());
    let mark = lesson.mark(&attempt);
    attempt.warnings().iter().for_each(|warning| context.remark("warning", warning));
    let mark = mark?;
    let json =
        json!({"lesson": number, "right": mark.right, "reason": mark.reason, "gave": mark.gave});
    context.answer(&json, || &mark)?;
    match mark.right {
        false => context.remark("note", format!("for a hint, run `pnk tutorial {number} --hint`")),
        true if number < lessons().len() => {
            context.remark("note", format!("go on with `pnk tutorial {}`", number + 1));
        }
        true => {}
    }
    Ok(mark.right.into())
}

fn write_examples(context: &Context) -> Result<()> {
    for (name, text) in examples() {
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
    let names = examples().iter().map(|(name, _)| *name).collect::<Vec<_>>();
    context.answer(&json!({"files": names}), || names.join("\n"))
}
